<?xml version="1.0" encoding="UTF-8"?>
<!-- ODEs only: a compartment with a rate rule, an initial assignment, a reversible law between two
     compartments, a piecewise law that reads the time, and an event with a delay. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="growing_cell">
    <listOfCompartments>
      <compartment id="medium" size="10" spatialDimensions="3" constant="true"/>
      <compartment id="cell" size="1" spatialDimensions="3" constant="false"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="Outside" compartment="medium" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Inside" compartment="cell" initialAmount="0.5" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Product" compartment="cell" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="uptake" value="0.8" constant="true"/>
      <parameter id="use" value="1.5" constant="true"/>
      <parameter id="harvests" value="0" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="Outside">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><plus/><apply><times/><cn>2</cn><ci>use</ci></apply><cn>1</cn></apply>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <rateRule variable="cell">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><divide/><apply><times/><cn>0.2</cn><ci>cell</ci><ci>Inside</ci></apply><apply><plus/><cn>1</cn><ci>Inside</ci></apply></apply>
        </math>
      </rateRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="exchange" reversible="true">
        <listOfReactants><speciesReference species="Outside" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="Inside" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>uptake</ci><apply><minus/><ci>Outside</ci><ci>Inside</ci></apply></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="make" reversible="false">
        <listOfReactants><speciesReference species="Inside" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="Product" stoichiometry="1.5" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>use</ci><ci>Inside</ci><piecewise><piece><cn>1</cn><apply><lt/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn>4.5</cn></apply></piece><otherwise><apply><exp/><apply><divide/><apply><minus/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol></apply><cn>10</cn></apply></apply></otherwise></piecewise></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="harvest" useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><gt/><ci>Product</ci><cn>5</cn></apply>
          </math>
        </trigger>
        <delay>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn>0.4</cn>
          </math>
        </delay>
        <listOfEventAssignments>
          <eventAssignment variable="Product">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><divide/><ci>Product</ci><cn>4</cn></apply>
            </math>
          </eventAssignment>
          <eventAssignment variable="harvests">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/><ci>harvests</ci><cn>1</cn></apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
