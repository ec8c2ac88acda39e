<Program>
  <ExecParams><SimTime>50</SimTime><Seed>3</Seed></ExecParams>
  <FunHandleName>crowding</FunHandleName>
  <Rule>
    <Prod>Cell_1 -&gt; 2 {Cell_1, Spore}_0.75 | {0}_25</Prod>
    <InitPop>4</InitPop>
  </Rule>
  <Rule>
    <Prod>Spore -> 0 {Spore}_1</Prod>
    <InitPop>0</InitPop>
    <InternalState><Name>Coat</Name><InitVal>int8(2.6)</InitVal><DuplicateNum>2</DuplicateNum></InternalState>
    <ConditionalTransition><Condition>max(Coat) ~= 3</Condition><Transition>{0}</Transition></ConditionalTransition>
  </Rule>
</Program>
