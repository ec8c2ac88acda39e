<?xml version="1.0" encoding="UTF-8"?>
<!-- A drug is absorbed from the gut and cleared from the blood.
     Press Run, and then change anything. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="drug" substanceUnits="mmol" extentUnits="mmol" timeUnits="hour" volumeUnits="litre">
    <listOfUnitDefinitions>
      <unitDefinition id="mmol">
        <listOfUnits><unit kind="mole" exponent="1" scale="-3" multiplier="1"/></listOfUnits>
      </unitDefinition>
      <unitDefinition id="hour">
        <listOfUnits><unit kind="second" exponent="1" scale="0" multiplier="3600"/></listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="body" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>

    <!-- What is there, and how much of it at the start. -->
    <listOfSpecies>
      <species id="gut" name="In the gut" compartment="body" initialAmount="10"
               hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="blood" name="In the blood" compartment="body" initialAmount="0"
               hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>

    <!-- Numbers with names. -->
    <listOfParameters>
      <parameter id="uptake" value="1" constant="true"/>
      <parameter id="clearance" value="0.2" constant="true"/>
    </listOfParameters>

    <!-- Each reaction has a formula for its rate, written in MathML. -->
    <listOfReactions>
      <reaction id="absorb" reversible="false">
        <listOfReactants>
          <speciesReference species="gut" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="blood" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>uptake</ci><ci>gut</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="clear" reversible="false">
        <listOfReactants>
          <speciesReference species="blood" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>clearance</ci><ci>blood</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
