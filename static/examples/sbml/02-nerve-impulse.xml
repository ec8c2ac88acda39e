<?xml version="1.0" encoding="UTF-8"?>
<!-- A nerve impulse: the model of FitzHugh and Nagumo. It
     is a sketch of a nerve cell, without real units. The
     voltage is 0 at rest, and near 1 in an impulse.

     SBML is mostly written by programs. To change a
     number, use the sliders under Parameters. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core"
      level="3" version="2">
  <model id="nerve_impulse">
    <listOfParameters>
      <!-- The sizes of three stimuli, and when the last
           one comes. -->
      <parameter id="weak" value="0.1" constant="true"/>
      <parameter id="medium" value="0.3" constant="true"/>
      <parameter id="strong" value="0.6" constant="true"/>
      <parameter id="last_time" value="450" constant="true"/>
      <parameter id="threshold" value="0.15" constant="true"/>
      <parameter id="slowness" value="400" constant="true"/>
      <parameter id="voltage" value="0" constant="false"/>
      <parameter id="recovery" value="0" constant="false"/>
    </listOfParameters>

    <listOfRules>
      <!-- Quick positive feedback, like that of sodium
           channels. Above the threshold, the voltage
           drives itself up. It changes at the rate
           voltage * (voltage - threshold) * (1 - voltage)
           - recovery. -->
      <rateRule variable="voltage">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><minus/>
            <apply><times/>
              <ci>voltage</ci>
              <apply><minus/>
                <ci>voltage</ci><ci>threshold</ci>
              </apply>
              <apply><minus/><cn>1</cn><ci>voltage</ci></apply>
            </apply>
            <ci>recovery</ci>
          </apply>
        </math>
      </rateRule>

      <!-- Slow negative feedback, like that of potassium
           channels, ends the impulse. It changes at the
           rate (voltage - 2 * recovery) / slowness. -->
      <rateRule variable="recovery">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><divide/>
            <apply><minus/>
              <ci>voltage</ci>
              <apply><times/><cn>2</cn><ci>recovery</ci></apply>
            </apply>
            <ci>slowness</ci>
          </apply>
        </math>
      </rateRule>
    </listOfRules>

    <!-- Each stimulus raises the voltage in an instant. -->
    <listOfEvents>
      <event id="give_weak" useValuesFromTriggerTime="true">
        <trigger initialValue="false" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><geq/>
              <csymbol encoding="text" definitionURL=
                "http://www.sbml.org/sbml/symbols/time"
                >time</csymbol>
              <cn>50</cn>
            </apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="voltage">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/>
                <ci>voltage</ci><ci>weak</ci>
              </apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="give_medium" useValuesFromTriggerTime="true">
        <trigger initialValue="false" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><geq/>
              <csymbol encoding="text" definitionURL=
                "http://www.sbml.org/sbml/symbols/time"
                >time</csymbol>
              <cn>150</cn>
            </apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="voltage">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/>
                <ci>voltage</ci><ci>medium</ci>
              </apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="give_strong" useValuesFromTriggerTime="true">
        <trigger initialValue="false" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><geq/>
              <csymbol encoding="text" definitionURL=
                "http://www.sbml.org/sbml/symbols/time"
                >time</csymbol>
              <ci>last_time</ci>
            </apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="voltage">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/>
                <ci>voltage</ci><ci>strong</ci>
              </apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
