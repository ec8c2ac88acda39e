<?xml version="1.0" encoding="UTF-8"?>
<!-- Bursts of three from a boundary species. A species in a law is its concentration, a local
     parameter hides a global one, and a function and a rule are pasted in. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="bursts">
    <listOfFunctionDefinitions>
      <functionDefinition id="saturating">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <lambda><bvar><ci>v</ci></bvar><bvar><ci>x</ci></bvar><apply><divide/><apply><times/><ci>v</ci><ci>x</ci></apply><apply><plus/><cn>4</cn><ci>x</ci></apply></apply></lambda>
        </math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments>
      <compartment id="cell" size="2" spatialDimensions="3" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="Gene" compartment="cell" initialAmount="2" hasOnlySubstanceUnits="true" boundaryCondition="true" constant="false"/>
      <species id="P" compartment="cell" initialConcentration="3" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="4" constant="true"/>
      <parameter id="most" value="12" constant="true"/>
      <parameter id="pumping" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="pumping">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><ci>saturating</ci><ci>most</ci><ci>P</ci></apply>
        </math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="burst" reversible="false">
        <listOfReactants><speciesReference species="Gene" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="P" stoichiometry="3" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>k</ci><ci>Gene</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="decay" reversible="false">
        <listOfReactants><speciesReference species="P" stoichiometry="1" constant="true"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>k</ci><ci>P</ci><ci>cell</ci></apply>
          </math>
          <listOfLocalParameters><localParameter id="k" value="0.6"/></listOfLocalParameters>
        </kineticLaw>
      </reaction>
      <reaction id="pump" reversible="false">
        <listOfReactants><speciesReference species="P" stoichiometry="1" constant="true"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci>pumping</ci>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
