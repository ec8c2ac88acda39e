<?xml version="1.0" encoding="UTF-8"?>
<!-- Repeated doses: a drug is injected again and again,
     and the body clears it. Time is in hours, and amounts
     are in mg. The drug is made up.

     SBML is mostly written by programs. To change a
     number, use the sliders under Parameters. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core"
      level="3" version="2">
  <model id="repeated_doses" timeUnits="hour"
         substanceUnits="mg" extentUnits="mg">
    <listOfUnitDefinitions>
      <unitDefinition id="mg">
        <listOfUnits>
          <unit kind="gram" exponent="1" scale="-3"
            multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="hour">
        <listOfUnits>
          <unit kind="second" exponent="1" scale="0"
            multiplier="3600"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="body" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="drug" name="drug in the body"
        compartment="body" hasOnlySubstanceUnits="true"
        boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="half_life" value="8" constant="true"/>
      <parameter id="first_dose" value="100" constant="true"/>
      <parameter id="dose" value="100" constant="true"/>
      <parameter id="interval" value="8" constant="true"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="drug">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>first_dose</ci>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>

    <!-- The more drug there is, the faster it goes:
         drug * ln(2) / half_life. -->
    <listOfReactions>
      <reaction id="clear" reversible="false">
        <listOfReactants>
          <speciesReference species="drug"
            stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><divide/>
              <apply><times/>
                <ci>drug</ci><apply><ln/><cn>2</cn></apply>
              </apply>
              <ci>half_life</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>

    <!-- An event is a sudden change. This one happens
         whenever a new interval begins: rem is the time
         since the last one began. -->
    <listOfEvents>
      <event id="inject" useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><lt/>
              <apply><rem/>
                <csymbol encoding="text" definitionURL=
                "http://www.sbml.org/sbml/symbols/time"
                >time</csymbol>
                <ci>interval</ci>
              </apply>
              <apply><divide/>
                <ci>interval</ci><cn>2</cn>
              </apply>
            </apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="drug">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/><ci>drug</ci><ci>dose</ci></apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
