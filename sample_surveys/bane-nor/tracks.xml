<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2025-01-01" time="00:00:00">
  <Units>
    <Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="HPA" />
  </Units>
  <CoordinateSystem epsgCode="25832" />
  <Alignments desc="Made up. No such railway exists.">
    <Alignment name="1" length="7530" staStart="130000">
      <CoordGeom>
        <Line length="3300">
          <Start>6742000.00000 602000.00000</Start>
          <End>6743892.80224 604703.20175</End>
        </Line>
        <Spiral spiType="clothoid" rot="cw" radiusStart="INF" radiusEnd="1500" length="80">
          <Start>6743892.80224 604703.20175</Start>
          <PI>6743923.39412 604746.89148</PI>
          <End>6743938.10261 604769.13711</End>
        </Spiral>
        <Curve crvType="arc" rot="cw" radius="1500" length="-530">
          <Start>6743938.10261 604769.13711</Start>
          <Center>6742686.87106 605596.43367</Center>
          <End>6743574.54010 604387.28369</End>
        </Curve>
        <Spiral spiType="clothoid" rot="cw" radiusStart="1500" radiusEnd="INF" length="80">
          <Start>6743574.54010 604387.28369</Start>
          <PI>6743596.03755 604403.06554</PI>
          <End>6743638.17430 604435.76342</End>
        </Spiral>
        <Line length="4070">
          <Start>6743638.17430 604435.76342</Start>
          <End>6746853.61463 606930.92743</End>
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
    <Alignment name="2" length="900.38495" staStart="131600">
      <CoordGeom>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6742917.72230 603310.64327</Start>
          <Center>6743163.46791 603138.57034</Center>
          <End>6742938.22762 603336.72889</End>
        </Curve>
        <Line length="9.32923">
          <Start>6742938.22762 603336.72889</Start>
          <End>6742944.38984 603343.73328</End>
        </Line>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6742944.38984 603343.73328</Start>
          <Center>6742719.14955 603541.89183</Center>
          <End>6742964.89516 603369.81890</End>
        </Curve>
        <Line length="748.93783">
          <Start>6742964.89516 603369.81890</Start>
          <End>6743394.46826 603983.31286</End>
        </Line>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6743394.46826 603983.31286</Start>
          <Center>6743148.72264 604155.38579</Center>
          <End>6743411.96749 604011.50337</End>
        </Curve>
        <Line length="9.32923">
          <Start>6743411.96749 604011.50337</Start>
          <End>6743416.44186 604019.68960</End>
        </Line>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6743416.44186 604019.68960</Start>
          <Center>6743679.68670 603875.80718</Center>
          <End>6743433.94109 604047.88011</End>
        </Curve>
      </CoordGeom>
      <Profile>
        <ProfAlign name="2">
          <PVI>131600 180</PVI>
          <PVI>132500.38495 180</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="main" />
        <Property label="position" value="single" />
      </Feature>
    </Alignment>
  </Alignments>
</LandXML>
