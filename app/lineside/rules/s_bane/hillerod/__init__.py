"""S-bane rules that apply only at Hillerød, which is shared with a local railway."""
