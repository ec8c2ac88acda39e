<?xml version="1.0" encoding="UTF-8"?>
<!-- Level 2. Pairing, an event at a time that its own row shows, and an event on a population. -->
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="events">
    <listOfCompartments>
      <compartment id="cell" size="1"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="M" compartment="cell" initialAmount="50" hasOnlySubstanceUnits="true"/>
      <species id="D" compartment="cell" initialAmount="0" hasOnlySubstanceUnits="true"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="on" value="0.02"/>
      <parameter id="off" value="0.5"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="pair" reversible="false">
        <listOfReactants><speciesReference species="M" stoichiometry="2"/></listOfReactants>
        <listOfProducts><speciesReference species="D"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><divide/><apply><times/><ci>on</ci><ci>M</ci><apply><minus/><ci>M</ci><cn>1</cn></apply></apply><cn>2</cn></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="part" reversible="false">
        <listOfReactants><speciesReference species="D"/></listOfReactants>
        <listOfProducts><speciesReference species="M" stoichiometry="2"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>off</ci><ci>D</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="refill">
        <trigger>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn>2.5</cn></apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="M">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/><ci>M</ci><cn>20</cn></apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="harvest">
        <trigger>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><gt/><ci>D</ci><cn>17</cn></apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="D">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <cn>10</cn>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
