<?xml version="1.0" encoding="UTF-8"?>
<!-- A drug is cleared from a volume of 2. A dose arrives a moment after it has fallen to half. -->
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="dosing">
    <listOfFunctionDefinitions>
      <functionDefinition id="linear">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <lambda>
            <bvar><ci>k</ci></bvar>
            <bvar><ci>x</ci></bvar>
            <apply><times/><ci>k</ci><ci>x</ci></apply>
          </lambda>
        </math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments>
      <compartment id="blood" size="2"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="drug" compartment="blood" initialConcentration="400"/>
      <species id="waste" compartment="blood" initialAmount="0" boundaryCondition="true"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="99"/>
      <parameter id="doses" value="0" constant="false"/>
      <parameter id="level" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="level">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><divide/><ci>drug</ci><cn type="e-notation">4<sep/>2</cn></apply>
        </math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="clearance" reversible="false">
        <listOfReactants><speciesReference species="drug"/></listOfReactants>
        <listOfProducts><speciesReference species="waste"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>blood</ci><apply><ci>linear</ci><ci>k</ci><ci>drug</ci></apply></apply>
          </math>
          <listOfParameters><parameter id="k" value="1"/></listOfParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="dose">
        <trigger>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><lt/><ci>level</ci><cn type="rational">1<sep/>2</cn></apply>
          </math>
        </trigger>
        <delay><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>0.25</cn></math></delay>
        <listOfEventAssignments>
          <eventAssignment variable="drug">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><cn>400</cn></math>
          </eventAssignment>
          <eventAssignment variable="doses">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/><ci>doses</ci><cn>1</cn></apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
