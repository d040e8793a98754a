//! Parts of models as Simulink saves them.

pub const CHART: &str = r#"<chart id="9"><P Name="name">Logic/Counter</P><P Name="actionLanguage">2</P>
<P Name="saturateOnIntegerOverflow">1</P><Children>
<state SSID="1"><P Name="labelString">Low
du: disp(u + u)</P><P Name="type">OR_STATE</P></state>
<state SSID="2"><P Name="labelString">High/ disp('high')</P><P Name="type">OR_STATE</P></state>
<state SSID="3"><P Name="labelString">Old</P><comment><P Name="xplicit">1</P></comment></state>
<transition SSID="4"><src/><dst><P Name="SSID">1</P></dst></transition>
<transition SSID="5"><P Name="labelString">[u &gt; 0]</P><src><P Name="SSID">1</P></src><dst><P Name="SSID">3</P></dst></transition>
<transition SSID="6"><P Name="labelString">after(1,sec){disp('second')}</P><src><P Name="SSID">1</P></src>
  <dst><P Name="SSID">2</P></dst><P Name="executionOrder">2</P></transition>
<transition SSID="7"><P Name="labelString">after(1,sec){disp('first')}</P><src><P Name="SSID">1</P></src>
  <dst><P Name="SSID">2</P></dst><P Name="executionOrder">1</P></transition>
<data SSID="8" name="u"><P Name="scope">INPUT_DATA</P><P Name="dataType">Inherit: Same as Simulink</P></data>
</Children></chart>"#;
pub const OTHERS: &str = r#"<chart id="10"><P Name="name">Plant</P><P Name="updateMethod">CONTINUOUS</P></chart>
<chart id="11"><P Name="name">Mail</P><Children><message SSID="1" name="M"/></Children></chart>"#;
pub const DIAGRAM: &str = r#"<System><Block BlockType="Inport" Name="In" SID="1"><P Name="OutDataTypeStr">uint8</P></Block>
<Block BlockType="SubSystem" Name="Logic" SID="2"><System><Block BlockType="Inport" Name="In" SID="3"/>
  <Block BlockType="SubSystem" Name="Counter" SID="4"><System><Block BlockType="Inport" Name="u" SID="4::1"/></System></Block>
  <Line><P Name="Src">3#out:1</P><Branch><P Name="Dst">4#in:1</P></Branch></Line></System></Block>
<Line><P Name="Src">1#out:1</P><P Name="Dst">2#in:1</P></Line></System>"#;

pub const MDL: &str = r#"Model {
  Name "old"
  SavedCharacterEncoding "windows-1252"
}
# Finite State Machines
Stateflow {
  machine {
    id 1
  }
  chart {
    id 2
    name "Counter"
    machine 1
    treeNode [0 3 0 0]
  }
  state {
    id 3
    labelString "Lower\nen: x[2] = 7 %% 4; /* caf? */ printf(\"%d\\n\", "
      "x[2]);"
    position [10 90 50 50]
    treeNode [2 0 0 4]
    type AND_STATE
  }
  state {
    id 4
    labelString "Upper/\nprintf(\"upper\\n\");"
    position [10 10 50 50]
    treeNode [2 0 3 0]
    type AND_STATE
  }
  data {
    id 5
    name "x"
    linkNode [2 0 0]
    scope LOCAL_DATA
    props {
      array {
        size "2"
        firstIndex "1"
      }
      type {
        primitive SF_INT8_TYPE
      }
    }
  }
}
"#;
