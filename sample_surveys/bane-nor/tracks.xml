<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2025-01-01" time="00:00:00">
  <Units>
    <Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="HPA" />
  </Units>
  <CoordinateSystem epsgCode="5110" />
  <Alignments desc="Made up. No such railway exists.">
    <Alignment name="1" length="7000" staStart="130000">
      <CoordGeom>
        <Line length="3300">
          <Start>1312000.00000 101000.00000</Start>
          <End>1313892.80224 103703.20175</End>
        </Line>
        <Spiral spiType="clothoid" rot="cw" radiusStart="INF" radiusEnd="1500" length="80">
          <Start>1313892.80224 103703.20175</Start>
          <PI>1313923.39412 103746.89148</PI>
          <End>1313938.10261 103769.13711</End>
        </Spiral>
        <Curve crvType="arc" rot="cw" radius="1500" length="370">
          <Start>1313938.10261 103769.13711</Start>
          <Center>1312686.87106 104596.43367</Center>
          <End>1314102.23337 104099.69477</End>
        </Curve>
        <Spiral spiType="clothoid" rot="cw" radiusStart="1500" radiusEnd="INF" length="80">
          <Start>1314102.23337 104099.69477</Start>
          <PI>1314111.06488 104124.85847</PI>
          <End>1314127.37922 104175.63739</End>
        </Spiral>
        <Line length="3170">
          <Start>1314127.37922 104175.63739</Start>
          <End>1315097.02681 107193.69696</End>
        </Line>
      </CoordGeom>
      <Profile>
        <ProfAlign name="1">
          <PVI>130000 184</PVI>
          <CircCurve length="44.44415" radius="10000">130900 180</CircCurve>
          <CircCurve length="60.52558" radius="10000">133200 180</CircCurve>
          <PVI>137000 203</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="main" />
        <Property label="position" value="single" />
      </Feature>
    </Alignment>
    <Alignment name="2" length="700.46249" staStart="131600">
      <CoordGeom>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>1312917.72230 102310.64327</Start>
          <Center>1313163.46791 102138.57034</Center>
          <End>1312938.22762 102336.72889</End>
        </Curve>
        <Line length="15.668">
          <Start>1312938.22762 102336.72889</Start>
          <End>1312948.57678 102348.49244</End>
        </Line>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>1312948.57678 102348.49244</Start>
          <Center>1312723.33649 102546.65099</Center>
          <End>1312969.08210 102374.57806</End>
        </Curve>
        <Line length="536.33783">
          <Start>1312969.08210 102374.57806</Start>
          <End>1313276.71284 102813.92029</End>
        </Line>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>1313276.71284 102813.92029</Start>
          <Center>1313030.96723 102985.99322</Center>
          <End>1313294.21207 102842.11080</End>
        </Curve>
        <Line length="15.668">
          <Start>1313294.21207 102842.11080</Start>
          <End>1313301.72657 102855.85920</End>
        </Line>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>1313301.72657 102855.85920</Start>
          <Center>1313564.97142 102711.97677</Center>
          <End>1313319.22580 102884.04970</End>
        </Curve>
      </CoordGeom>
      <Profile>
        <ProfAlign name="2">
          <PVI>131600 180</PVI>
          <PVI>132300.46249 180</PVI>
        </ProfAlign>
      </Profile>
      <Cant name="2" gauge="1.435" rotationPoint="insideRail">
        <CantStation station="131600" appliedCant="0" curvature="cw" />
        <CantStation station="132300.46249" appliedCant="0" curvature="cw" />
      </Cant>
      <Feature code="lineside">
        <Property label="role" value="main" />
        <Property label="position" value="single" />
      </Feature>
    </Alignment>
  </Alignments>
</LandXML>
