<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2025-01-01" time="00:00:00">
  <Units>
    <Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="HPA" />
  </Units>
  <CoordinateSystem epsgCode="2197" />
  <Alignments desc="Made up. No such railway exists.">
    <Alignment name="1" length="8000" staStart="0">
      <CoordGeom>
        <Line length="700">
          <Start>6178000.00000 478000.00000</Start>
          <End>6178239.41410 478657.78483</End>
        </Line>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="INF" radiusEnd="1100" length="90">
          <Start>6178239.41410 478657.78483</Start>
          <PI>6178259.93711 478714.17134</PI>
          <End>6178271.34388 478741.92332</End>
        </Spiral>
        <Curve crvType="arc" rot="ccw" radius="1100" length="300">
          <Start>6178271.34388 478741.92332</Start>
          <Center>6179288.75433 478323.74155</Center>
          <End>6178421.58849 479000.51583</End>
        </Curve>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="1100" radiusEnd="INF" length="90">
          <Start>6178421.58849 479000.51583</Start>
          <PI>6178440.04892 479024.16957</PI>
          <End>6178478.87085 479069.92423</End>
        </Spiral>
        <Line length="1190">
          <Start>6178478.87085 479069.92423</Start>
          <End>6179248.77177 479977.31201</End>
        </Line>
        <Spiral spiType="clothoid" rot="cw" radiusStart="INF" radiusEnd="500" length="80">
          <Start>6179248.77177 479977.31201</Start>
          <PI>6179283.28871 480017.99289</PI>
          <End>6179298.87075 480039.65342</End>
        </Spiral>
        <Curve crvType="arc" rot="cw" radius="500" length="260">
          <Start>6179298.87075 480039.65342</Start>
          <Center>6178892.98332 480331.63869</Center>
          <End>6179390.30190 480279.92568</End>
        </Curve>
        <Spiral spiType="clothoid" rot="cw" radiusStart="500" radiusEnd="INF" length="80">
          <Start>6179390.30190 480279.92568</Start>
          <PI>6179393.06161 480306.46551</PI>
          <End>6179394.32118 480359.80186</End>
        </Spiral>
        <Line length="1830">
          <Start>6179394.32118 480359.80186</Start>
          <End>6179437.52586 482189.29178</End>
        </Line>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="INF" radiusEnd="900" length="100">
          <Start>6179437.52586 482189.29178</Start>
          <PI>6179439.10005 482255.95064</PI>
          <End>6179441.73697 482289.18935</End>
        </Spiral>
        <Curve crvType="arc" rot="ccw" radius="900" length="200">
          <Start>6179441.73697 482289.18935</Start>
          <Center>6180338.91811 482218.01357</Center>
          <End>6179479.48555 482485.17584</End>
        </Curve>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="900" radiusEnd="INF" length="100">
          <Start>6179479.48555 482485.17584</Start>
          <PI>6179489.38336 482517.01603</PI>
          <End>6179512.68133 482579.49072</End>
        </Spiral>
        <Line length="430">
          <Start>6179512.68133 482579.49072</Start>
          <End>6179662.92896 482982.38730</End>
        </Line>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="INF" radiusEnd="1200" length="80">
          <Start>6179662.92896 482982.38730</Start>
          <PI>6179681.56541 483032.36187</PI>
          <End>6179691.71170 483057.02591</End>
        </Spiral>
        <Curve crvType="arc" rot="ccw" radius="1200" length="340">
          <Start>6179691.71170 483057.02591</Start>
          <Center>6180801.47571 482600.49131</Center>
          <End>6179863.58692 483349.06637</End>
        </Curve>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="1200" radiusEnd="INF" length="80">
          <Start>6179863.58692 483349.06637</Start>
          <PI>6179880.22368 483369.91055</PI>
          <End>6179914.86643 483410.46490</End>
        </Spiral>
        <Line length="600">
          <Start>6179914.86643 483410.46490</Start>
          <End>6180304.57463 483866.67486</End>
        </Line>
        <Spiral spiType="clothoid" rot="cw" radiusStart="INF" radiusEnd="1000" length="90">
          <Start>6180304.57463 483866.67486</Start>
          <PI>6180343.54958 483912.30069</PI>
          <End>6180361.99270 483935.96921</End>
        </Spiral>
        <Curve crvType="arc" rot="cw" radius="1000" length="370">
          <Start>6180361.99270 483935.96921</Start>
          <Center>6179573.19425 484550.62115</Center>
          <End>6180530.88024 484262.80603</End>
        </Curve>
        <Spiral spiType="clothoid" rot="cw" radiusStart="1000" radiusEnd="INF" length="90">
          <Start>6180530.88024 484262.80603</Start>
          <PI>6180539.51636 484291.54215</PI>
          <End>6180554.18446 484349.72815</End>
        </Spiral>
        <Line length="900">
          <Start>6180554.18446 484349.72815</Start>
          <End>6180774.18265 485222.42558</End>
        </Line>
      </CoordGeom>
      <StaEquation staInternal="5100" staBack="5100" staAhead="5140" />
      <Profile>
        <ProfAlign name="1">
          <PVI>0 12</PVI>
          <CircCurve length="59.99928" radius="10000">620 12</CircCurve>
          <CircCurve length="89.99919" radius="10000">1720 18.6</CircCurve>
          <CircCurve length="69.9997" radius="10000">2920 15</CircCurve>
          <CircCurve length="39.99979" radius="10000">3320 16.6</CircCurve>
          <CircCurve length="39.99979" radius="10000">4560 16.6</CircCurve>
          <CircCurve length="63.99556" radius="8000">5360 19.8</CircCurve>
          <CircCurve length="104.99591" radius="5000">6260 30.6</CircCurve>
          <CircCurve length="71.99806" radius="8000">7360 20.7</CircCurve>
          <PVI>8000 20.7</PVI>
        </ProfAlign>
      </Profile>
      <Cant name="1" gauge="1.435" rotationPoint="insideRail">
        <CantStation station="700" appliedCant="0" curvature="ccw" />
        <CantStation station="790" appliedCant="80" curvature="ccw" />
        <CantStation station="1090" appliedCant="80" curvature="ccw" />
        <CantStation station="1180" appliedCant="0" curvature="ccw" />
        <CantStation station="2370" appliedCant="0" curvature="cw" />
        <CantStation station="2450" appliedCant="105" curvature="cw" />
        <CantStation station="2710" appliedCant="105" curvature="cw" />
        <CantStation station="2790" appliedCant="0" curvature="cw" />
        <CantStation station="4620" appliedCant="0" curvature="ccw" />
        <CantStation station="4720" appliedCant="110" curvature="ccw" />
        <CantStation station="4920" appliedCant="110" curvature="ccw" />
        <CantStation station="5020" appliedCant="0" curvature="ccw" />
        <CantStation station="5450" appliedCant="0" curvature="ccw" />
        <CantStation station="5530" appliedCant="70" curvature="ccw" />
        <CantStation station="5870" appliedCant="70" curvature="ccw" />
        <CantStation station="5950" appliedCant="0" curvature="ccw" />
        <CantStation station="6550" appliedCant="0" curvature="cw" />
        <CantStation station="6640" appliedCant="95" curvature="cw" />
        <CantStation station="7010" appliedCant="95" curvature="cw" />
        <CantStation station="7100" appliedCant="0" curvature="cw" />
      </Cant>
      <Feature code="lineside">
        <Property label="role" value="main+reversal" />
        <Property label="position" value="right" />
      </Feature>
    </Alignment>
    <Alignment name="2" length="8000.43624" staStart="0">
      <CoordGeom>
        <Line length="699.99981">
          <Start>6178003.99369 477998.54641</Start>
          <End>6178243.40773 478656.33107</End>
        </Line>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="INF" radiusEnd="1095.75" length="90">
          <Start>6178243.40773 478656.33107</Start>
          <PI>6178263.93075 478712.71761</PI>
          <End>6178275.34194 478740.46781</End>
        </Spiral>
        <Curve crvType="arc" rot="ccw" radius="1095.75" length="298.49318">
          <Start>6178275.34194 478740.46781</Start>
          <Center>6179288.75537 478323.74095</Center>
          <End>6178424.83299 478997.76334</End>
        </Curve>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="1095.75" radiusEnd="INF" length="90">
          <Start>6178424.83299 478997.76334</Start>
          <PI>6178443.28969 479021.42004</PI>
          <End>6178482.11165 479067.17473</End>
        </Spiral>
        <Line length="1190.00125">
          <Start>6178482.11165 479067.17473</Start>
          <End>6179252.01338 479974.56347</End>
        </Line>
        <Spiral spiType="clothoid" rot="cw" radiusStart="INF" radiusEnd="504.25" length="80">
          <Start>6179252.01338 479974.56347</Start>
          <PI>6179286.53012 480015.24412</PI>
          <End>6179302.12661 480036.89392</End>
        </Spiral>
        <Curve crvType="arc" rot="cw" radius="504.25" length="262.89">
          <Start>6179302.12661 480036.89392</Start>
          <Center>6178892.98778 480331.63699</Center>
          <End>6179394.56861 480279.82261</End>
        </Curve>
        <Spiral spiType="clothoid" rot="cw" radiusStart="504.25" radiusEnd="INF" length="80">
          <Start>6179394.56861 480279.82261</Start>
          <PI>6179397.31040 480306.36403</PI>
          <End>6179398.56996 480359.70008</End>
        </Spiral>
        <Line length="1830.00113">
          <Start>6179398.56996 480359.70008</Start>
          <End>6179441.77466 482189.19112</End>
        </Line>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="INF" radiusEnd="895.75" length="100">
          <Start>6179441.77466 482189.19112</Start>
          <PI>6179443.34886 482255.85009</PI>
          <End>6179445.99454 482289.08819</End>
        </Spiral>
        <Curve crvType="arc" rot="ccw" radius="895.75" length="198.58333">
          <Start>6179445.99454 482289.08819</Start>
          <Center>6180338.92030 482218.01315</Center>
          <End>6179483.47611 482483.68834</End>
        </Curve>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="895.75" radiusEnd="INF" length="100">
          <Start>6179483.47611 482483.68834</Start>
          <PI>6179493.36555 482515.53123</PI>
          <End>6179516.66356 482578.00602</End>
        </Spiral>
        <Line length="429.99955">
          <Start>6179516.66356 482578.00602</Start>
          <End>6179666.91104 482980.90217</End>
        </Line>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="INF" radiusEnd="1195.75" length="80">
          <Start>6179666.91104 482980.90217</Start>
          <PI>6179685.54749 483030.87677</PI>
          <End>6179695.69671 483055.53962</End>
        </Spiral>
        <Curve crvType="arc" rot="ccw" radius="1195.75" length="338.5125">
          <Start>6179695.69671 483055.53962</Start>
          <Center>6180801.47640 482600.49090</Center>
          <End>6179866.82094 483346.30403</End>
        </Curve>
        <Spiral spiType="clothoid" rot="ccw" radiusStart="1195.75" radiusEnd="INF" length="80">
          <Start>6179866.82094 483346.30403</Start>
          <PI>6179883.45524 483367.15019</PI>
          <End>6179918.09800 483407.70457</End>
        </Spiral>
        <Line length="600.00018">
          <Start>6179918.09800 483407.70457</Start>
          <End>6180307.80631 483863.91466</End>
        </Line>
        <Spiral spiType="clothoid" rot="cw" radiusStart="INF" radiusEnd="1004.25" length="90">
          <Start>6180307.80631 483863.91466</Start>
          <PI>6180346.78123 483909.54045</PI>
          <End>6180365.22883 483933.20542</End>
        </Spiral>
        <Curve crvType="arc" rot="cw" radius="1004.25" length="371.955">
          <Start>6180365.22883 483933.20542</Start>
          <Center>6179573.19555 484550.62048</Center>
          <End>6180535.00673 484261.76530</End>
        </Curve>
        <Spiral spiType="clothoid" rot="cw" radiusStart="1004.25" radiusEnd="INF" length="90">
          <Start>6180535.00673 484261.76530</Start>
          <PI>6180543.63737 484290.50302</PI>
          <End>6180558.30546 484348.68897</End>
        </Spiral>
        <Line length="900.00031">
          <Start>6180558.30546 484348.68897</Start>
          <End>6180778.30372 485221.38670</End>
        </Line>
      </CoordGeom>
      <StaEquation staInternal="5100" staBack="5100" staAhead="5140" />
      <Profile>
        <ProfAlign name="2">
          <PVI>0 12</PVI>
          <CircCurve length="60.10857" radius="10000">620 12</CircCurve>
          <CircCurve length="90.03366" radius="10000">1718 18.6</CircCurve>
          <CircCurve length="69.92488" radius="10000">2921 15</CircCurve>
          <CircCurve length="39.99979" radius="10000">3321 16.6</CircCurve>
          <CircCurve length="40.04985" radius="10000">4561 16.6</CircCurve>
          <CircCurve length="64.16929" radius="8000">5360 19.8</CircCurve>
          <CircCurve length="105.04785" radius="5000">6258 30.6</CircCurve>
          <CircCurve length="71.8674" radius="8000">7360 20.7</CircCurve>
          <PVI>8000.43624 20.7</PVI>
        </ProfAlign>
      </Profile>
      <Cant name="2" gauge="1.435" rotationPoint="insideRail">
        <CantStation station="700" appliedCant="0" curvature="ccw" />
        <CantStation station="789.82611" appliedCant="80" curvature="ccw" />
        <CantStation station="1088.66669" appliedCant="80" curvature="ccw" />
        <CantStation station="1178.49279" appliedCant="0" curvature="ccw" />
        <CantStation station="2368.49279" appliedCant="0" curvature="cw" />
        <CantStation station="2448.833" appliedCant="105" curvature="cw" />
        <CantStation station="2711.04548" appliedCant="105" curvature="cw" />
        <CantStation station="2791.38569" appliedCant="0" curvature="cw" />
        <CantStation station="4621.38569" appliedCant="0" curvature="ccw" />
        <CantStation station="4721.1495" appliedCant="110" curvature="ccw" />
        <CantStation station="4920.20457" appliedCant="110" curvature="ccw" />
        <CantStation station="5019.96838" appliedCant="0" curvature="ccw" />
        <CantStation station="5449.96838" appliedCant="0" curvature="ccw" />
        <CantStation station="5529.8267" appliedCant="70" curvature="ccw" />
        <CantStation station="5868.6223" appliedCant="70" curvature="ccw" />
        <CantStation station="5948.48062" appliedCant="0" curvature="ccw" />
        <CantStation station="6548.48062" appliedCant="0" curvature="cw" />
        <CantStation station="6638.67191" appliedCant="95" curvature="cw" />
        <CantStation station="7010.24495" appliedCant="95" curvature="cw" />
        <CantStation station="7100.43624" appliedCant="0" curvature="cw" />
      </Cant>
      <Feature code="lineside">
        <Property label="role" value="main+reversal" />
        <Property label="position" value="left" />
      </Feature>
    </Alignment>
    <Alignment name="3" length="345.5414" staStart="3730">
      <CoordGeom>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6179416.51375 481299.53985</Start>
          <Center>6179116.59737 481306.62259</Center>
          <End>6179415.46154 481332.70340</End>
        </Curve>
        <Line length="66.37815">
          <Start>6179415.46154 481332.70340</Start>
          <End>6179409.69088 481398.83024</End>
        </Line>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6179409.69088 481398.83024</Start>
          <Center>6179708.55505 481424.91105</Center>
          <End>6179408.63867 481431.99378</End>
        </Curve>
        <Line length="212.76892">
          <Start>6179408.63867 481431.99378</Start>
          <End>6179413.66196 481644.70339</End>
        </Line>
      </CoordGeom>
      <Profile>
        <ProfAlign name="3">
          <PVI>3730 16.6</PVI>
          <PVI>4075.5414 16.6</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="reversal" />
        <Property label="position" value="right" />
      </Feature>
    </Alignment>
    <Alignment name="4" length="190.26448" staStart="3676.386">
      <CoordGeom>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6179419.46406 481244.45485</Start>
          <Center>6179719.38044 481237.37211</Center>
          <End>6179422.08059 481277.53175</End>
        </Curve>
        <Line length="21.10123">
          <Start>6179422.08059 481277.53175</Start>
          <End>6179424.90531 481298.44306</End>
        </Line>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6179424.90531 481298.44306</Start>
          <Center>6179127.60546 481338.60269</Center>
          <End>6179427.52184 481331.51996</End>
        </Curve>
        <Line length="102.76892">
          <Start>6179427.52184 481331.51996</Start>
          <End>6179429.94812 481434.26023</End>
        </Line>
      </CoordGeom>
      <Profile>
        <ProfAlign name="4">
          <PVI>3676.386 16.6</PVI>
          <PVI>3866.65048 16.6</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="siding" />
        <Property label="position" value="left" />
      </Feature>
    </Alignment>
    <Alignment name="Li-a" length="71.64864" staStart="260">
      <CoordGeom>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6178092.91893 478242.86650</Start>
          <Center>6177811.01114 478345.47254</Center>
          <End>6178102.52565 478274.62557</End>
        </Curve>
        <Line length="5.2543">
          <Start>6178102.52565 478274.62557</Start>
          <End>6178103.76649 478279.73125</End>
        </Line>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6178103.76649 478279.73125</Start>
          <Center>6178395.28099 478208.88428</Center>
          <End>6178113.37321 478311.49033</End>
        </Curve>
      </CoordGeom>
      <Profile>
        <ProfAlign name="Li-a">
          <PVI>260 12</PVI>
          <PVI>331.64864 12</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="main" />
        <Property label="position" value="single" />
      </Feature>
    </Alignment>
    <Alignment name="Li-b" length="71.64864" staStart="360">
      <CoordGeom>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6178123.12725 478338.28934</Start>
          <Center>6178405.03504 478235.68330</Center>
          <End>6178136.18242 478368.79328</End>
        </Curve>
        <Line length="5.2543">
          <Start>6178136.18242 478368.79328</Start>
          <End>6178138.51375 478373.50206</End>
        </Line>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6178138.51375 478373.50206</Start>
          <Center>6177869.66113 478506.61205</Center>
          <End>6178151.56892 478404.00600</End>
        </Curve>
      </CoordGeom>
      <Profile>
        <ProfAlign name="Li-b">
          <PVI>360 12</PVI>
          <PVI>431.64864 12</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="main" />
        <Property label="position" value="single" />
      </Feature>
    </Alignment>
    <Alignment name="Mo-a" length="71.64864" staStart="3521.386">
      <CoordGeom>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6179415.80465 481089.49805</Start>
          <Center>6179115.88827 481096.58078</Center>
          <End>6179414.75244 481122.66159</End>
        </Curve>
        <Line length="5.2543">
          <Start>6179414.75244 481122.66159</Start>
          <End>6179414.29565 481127.89600</End>
        </Line>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6179414.29565 481127.89600</Start>
          <Center>6179713.15982 481153.97681</Center>
          <End>6179413.24344 481161.05955</End>
        </Curve>
      </CoordGeom>
      <Profile>
        <ProfAlign name="Mo-a">
          <PVI>3521.386 16.6</PVI>
          <PVI>3593.03464 16.6</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="main" />
        <Property label="position" value="single" />
      </Feature>
    </Alignment>
    <Alignment name="Ha-a" length="71.64864" staStart="7610.436">
      <CoordGeom>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6180673.19347 484804.43126</Start>
          <Center>6180382.29433 484877.76399</Center>
          <End>6180679.51250 484837.00422</End>
        </Curve>
        <Line length="5.2543">
          <Start>6180679.51250 484837.00422</Start>
          <End>6180680.22638 484842.20980</End>
        </Line>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6180680.22638 484842.20980</Start>
          <Center>6180977.44455 484801.45003</Center>
          <End>6180686.54541 484874.78276</End>
        </Curve>
      </CoordGeom>
      <Profile>
        <ProfAlign name="Ha-a">
          <PVI>7610.436 20.7</PVI>
          <PVI>7682.08464 20.7</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="main" />
        <Property label="position" value="single" />
      </Feature>
    </Alignment>
    <Alignment name="Ha-b" length="71.64864" staStart="7710">
      <CoordGeom>
        <Curve crvType="arc" rot="ccw" radius="300" length="33.19717">
          <Start>6180693.51665 484902.43652</Start>
          <Center>6180984.41579 484829.10379</Center>
          <End>6180703.39411 484934.11243</End>
        </Curve>
        <Line length="5.2543">
          <Start>6180703.39411 484934.11243</Start>
          <End>6180705.23326 484939.03435</End>
        </Line>
        <Curve crvType="arc" rot="cw" radius="300" length="33.19717">
          <Start>6180705.23326 484939.03435</Start>
          <Center>6180424.21158 485044.04299</Center>
          <End>6180715.11073 484970.71026</End>
        </Curve>
      </CoordGeom>
      <Profile>
        <ProfAlign name="Ha-b">
          <PVI>7710 20.7</PVI>
          <PVI>7781.64864 20.7</PVI>
        </ProfAlign>
      </Profile>
      <Feature code="lineside">
        <Property label="role" value="main" />
        <Property label="position" value="single" />
      </Feature>
    </Alignment>
  </Alignments>
</LandXML>
