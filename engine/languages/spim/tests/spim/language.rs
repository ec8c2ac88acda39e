//! What programs print.

use crate::run;

#[track_caller]
fn prints(text: &str, expected: &str) {
    assert_eq!(run(text).1.printed, expected);
}

#[track_caller]
fn shows(value: &str, expected: &str) {
    prints(&format!("run print(show ({value}))"), expected);
}

#[test]
fn operators_keep_spims_order() {
    shows("9 * 5 / 2", "18");
    shows("2 < 3 * 3 < 2", "false");
    shows("-2 < 1", "true");
    shows("8 / 2::[]", "4::[]");
    shows("3.0 - -1.5", "4.5");
}

#[test]
fn every_value_can_be_shown_and_ordered() {
    shows("'\\n', '\\065', (), print", "('\\n','A',(),print)");
    shows("(1::[])::[]", "(1::[])::[]");
    shows("[] < (1::[]), (1::2::[]) < (2::[]), A(9) < B(0), false < true", "(true,true,true,true)");
    shows("[] + (A()::B(1)::[])", "A()::B(1)::[]");
}

#[test]
fn cases_match_in_order_and_to_any_depth() {
    let program = "type tree = Leaf() | Node(tree, (int, string))
        let Say(all:list(tree)) = match all
          case Node(Leaf(), (1, name))::rest -> (print(name) | Say(rest))
          case Node(_, (n, _))::rest -> (print(show n) | Say(rest))
          case Leaf()::[] -> print(\".\")
        run Say(Node(Leaf(), (1, \"one\"))::Node(Leaf(), (2, \"two\"))::Leaf()::[])";
    prints(program, "one2.");
}

#[test]
fn polymorphic_definitions_take_processes_and_recursive_types() {
    let program = "type stack = Empty() | Push('a, stack)
        let Each(s:stack, act:proc('a)) = match s case Push(x, rest) -> (act(x) | Each(rest, act))
        let Say(x:'b) = print(show x)
        let Pair(x:'a, y:'a) = print(show (x = y))
        run (Each(Push(1, Push(2, Empty())), Say) | Each(Push(\"s\", Empty()), print))
        run Pair(A(), B())";
    prints(program, "12sfalse");
}

#[test]
fn a_value_fits_every_data_type_with_its_constructor() {
    let program = "type small = A() | B()  type large = small | C()  val a = A()
        let Large(x:large) = print(show x)  let Small(x:small) = Large(x)
        run (Small(a) | Large(a) | Large(C()))";
    prints(program, "A()A()C()");
}

#[test]
fn tuples_and_processes_travel_on_channels() {
    let program = "new c:chan((int, int), proc(string))
        let Show((a:int, b:int), _) = print(show (a - b))
        run (!c((5, 3), print) | ?c((a, b), say); (say(\"=\") | Show((a, b), 0)))";
    prints(program, "=2");
}

#[test]
fn copies_with_effects_unfold_one_after_another() {
    prints("val n = 1 run (n + 1) of (print(\"a\") | 2 of print(\"b\"))", "abbabb");
}

#[test]
fn each_copy_makes_its_own_channel_and_a_replicated_action_shares_one() {
    let compare = "new c:chan(chan) run ?c(x); ?c(y); print(show (x = y))";
    prints(&format!("{compare} run 2 of (new u:chan !c(u))"), "false");
    prints(&format!("{compare} run (new u:chan replicate !c(u))"), "true");
}

#[test]
fn a_nested_run_does_not_disturb_later_declarations() {
    prints("run (val a = 1 run (val b = 2 print(show b)) val c = 3 print(show (a, c)))", "2(1,3)");
}

#[test]
fn long_lists_and_deep_data_need_no_stack() {
    let program = "type n = Z() | S(n)
        let Grow(i:int, l:list(int), d:n) =
          if i > 0 then Grow(i - 1, i::l, S(d)) else print(show ((l + l) > l, d = S(d), show d < \"\"))
        run Grow(100000, [], Z())";
    prints(program, "(true,false,false)");
}

#[test]
fn typography_from_a_word_processor_reads_as_plain_text() {
    prints("val x’ = 3\u{a0}−\u{a0}1 run print(“a” + show (x' × 2, ‘c’))", "a(4,'c')");
}
