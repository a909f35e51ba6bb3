<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<!-- Qt ships no Bokmål. After a change, run: pyside6-lrelease resources/translations/qtbase_nb.ts -->
<TS version="2.1" language="nb_NO">
<context>
  <name>QPlatformTheme</name>
  <message><source>Cancel</source><translation>Avbryt</translation></message>
  <message><source>Close</source><translation>Lukk</translation></message>
  <message><source>Open</source><translation>Åpne</translation></message>
  <message><source>Save</source><translation>Lagre</translation></message>
  <message><source>&amp;Yes</source><translation>&amp;Ja</translation></message>
  <message><source>&amp;No</source><translation>&amp;Nei</translation></message>
  <message><source>Restore Defaults</source><translation>Gjenopprett standard</translation></message>
</context>
<context>
  <name>QGnomeTheme</name>
  <message><source>&amp;Save</source><translation>&amp;Lagre</translation></message>
</context>
<context>
  <name>QMessageBox</name>
  <message><source>Show Details...</source><translation>Vis detaljer...</translation></message>
  <message><source>Hide Details...</source><translation>Skjul detaljer...</translation></message>
</context>
<context>
  <name>QProgressDialog</name>
  <message><source>Cancel</source><translation>Avbryt</translation></message>
</context>
<context>
  <name>QFileDialog</name>
  <message><source>Open</source><translation>Åpne</translation></message>
  <message><source>&amp;Open</source><translation>Å&amp;pne</translation></message>
  <message><source>&amp;Save</source><translation>&amp;Lagre</translation></message>
  <message><source>&amp;Choose</source><translation>&amp;Velg</translation></message>
  <message><source>&amp;Look in:</source><translation>&amp;Se i:</translation></message>
  <message><source>File &amp;name:</source><translation>Fil&amp;navn:</translation></message>
  <message><source>Files of &amp;type:</source><translation>Fil&amp;type:</translation></message>
  <message><source>Directory:</source><translation>Mappe:</translation></message>
  <message><source>Delete</source><translation>Slett</translation></message>
</context>
<context>
  <name>QFileSystemModel</name>
  <message><source>Name</source><translation>Navn</translation></message>
  <message><source>Size</source><translation>Størrelse</translation></message>
  <message><source>Date Modified</source><translation>Endret</translation></message>
</context>
<context>
  <name>QLineEdit</name>
  <message><source>&amp;Undo</source><translation>&amp;Angre</translation></message>
  <message><source>&amp;Redo</source><translation>&amp;Gjør om</translation></message>
  <message><source>Cu&amp;t</source><translation>Klipp &amp;ut</translation></message>
  <message><source>&amp;Copy</source><translation>&amp;Kopier</translation></message>
  <message><source>&amp;Paste</source><translation>&amp;Lim inn</translation></message>
  <message><source>Delete</source><translation>Slett</translation></message>
  <message><source>Select All</source><translation>Merk alt</translation></message>
</context>
<context>
  <name>QWidgetTextControl</name>
  <message><source>&amp;Undo</source><translation>&amp;Angre</translation></message>
  <message><source>&amp;Redo</source><translation>&amp;Gjør om</translation></message>
  <message><source>Cu&amp;t</source><translation>Klipp &amp;ut</translation></message>
  <message><source>&amp;Copy</source><translation>&amp;Kopier</translation></message>
  <message><source>&amp;Paste</source><translation>&amp;Lim inn</translation></message>
  <message><source>Delete</source><translation>Slett</translation></message>
  <message><source>Select All</source><translation>Merk alt</translation></message>
</context>
<context>
  <name>QDockWidget</name>
  <message><source>Close</source><translation>Lukk</translation></message>
</context>
</TS>
