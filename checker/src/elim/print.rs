//! A program as .surd text that reads back as the same tree.

use super::program::{Expr, Pattern, Program, SIGN, Type};
use crate::term::{Op, Sort};
use crate::tree::Tree;

const WIDTH: usize = 100;
/// Deeper nesting is not indented further, so the text stays linear in the program.
const MAX_INDENT: usize = 60;

// How tightly a construct binds. An operand that binds less than its place needs is bracketed.
const LET: u8 = 0;
const OR: u8 = 1;
const AND: u8 = 2;
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const NEGATION: u8 = 7;
const POWER: u8 = 8;
const ATOM: u8 = 9;

enum Piece {
    Text(String),
    /// A child, the binding that its place needs, and its extra indentation.
    Child(usize, u8, usize),
    /// A space, or a new line with this extra indentation if the node does not fit on its line.
    Break(usize),
    /// A space, or a new line with this extra indentation if the next piece does not fit.
    Fill(usize),
    /// Like `Fill`, but also where little is gained: for the body of a definition.
    Hang,
    Newline,
}

/// The text of a well-typed program. `comment` gives the comment above a function, by its name.
pub fn print_program(program: &Program, comment: &dyn Fn(&str) -> Option<String>) -> String {
    print_nodes(program, &[program.root()], comment).remove(0)
}

/// The text of each of `roots`.
pub fn print_nodes(
    program: &Program,
    roots: &[usize],
    comment: &dyn Fn(&str) -> Option<String>,
) -> Vec<String> {
    let mut layouts: Vec<(u8, Vec<Piece>)> = Vec::new();
    let mut widths: Vec<usize> = Vec::new();
    for node in &program.nodes {
        let (binding, pieces) = layout(node, program, comment);
        let width = pieces.iter().map(|piece| width_of(piece, &widths));
        widths.push(width.sum::<usize>().min(WIDTH + 1));
        layouts.push((binding, pieces));
    }
    let text = |&root: &usize| laid_out(root, &layouts, &widths);
    roots.iter().map(text).collect()
}

fn laid_out(root: usize, layouts: &[(u8, Vec<Piece>)], widths: &[usize]) -> String {
    let (mut text, mut column) = (String::new(), 0);
    // Each entry: a node, its next piece, its indentation, whether it breaks, and its closer.
    let mut pending = vec![(root, 0, 0, widths[root] > WIDTH, "\n")];
    while let Some((node, next, indent, broken, closer)) = pending.pop() {
        let pieces = &layouts[node].1;
        let Some(piece) = pieces.get(next) else {
            text += closer;
            column += closer.len();
            continue;
        };
        pending.push((node, next + 1, indent, broken, closer));
        let overflows = |piece| column + width_of(piece, widths) >= WIDTH;
        let new_line = match *piece {
            Piece::Text(ref word) => {
                text += word;
                column += word.chars().count();
                continue;
            }
            Piece::Child(child, needed, extra) => {
                let (broken, bracketed) = (overflows(piece), layouts[child].0 < needed);
                let (opener, closer) = if bracketed { ("(", ")") } else { ("", "") };
                text += opener;
                column += opener.len();
                let indent = (indent + extra + opener.len()).min(MAX_INDENT);
                pending.push((child, 0, indent, broken, closer));
                continue;
            }
            Piece::Break(extra) => broken.then_some(extra),
            Piece::Fill(extra) => {
                let gains = column > indent + extra + 8;
                let is_short = |piece| width_of(piece, widths) < 3;
                let next = pieces.get(next + 1).filter(|&piece| !is_short(piece));
                (gains && next.is_some_and(overflows)).then_some(extra)
            }
            Piece::Hang => pieces.get(next + 1).is_some_and(overflows).then_some(2),
            Piece::Newline => Some(0),
        };
        column = new_line.map_or(column + 1, |extra| indent + extra);
        text += &new_line.map_or(" ".into(), |_| format!("\n{:column$}", ""));
    }
    text
}

fn width_of(piece: &Piece, widths: &[usize]) -> usize {
    match piece {
        Piece::Text(text) => text.chars().count(),
        Piece::Child(child, ..) => widths[*child],
        Piece::Break(_) | Piece::Fill(_) | Piece::Hang => 1,
        Piece::Newline => WIDTH + 1,
    }
}

fn word(text: impl Into<String>) -> Piece {
    Piece::Text(text.into())
}

fn layout(
    node: &Expr,
    program: &Program,
    comment: &dyn Fn(&str) -> Option<String>,
) -> (u8, Vec<Piece>) {
    use Piece::{Child, Fill, Hang, Newline};
    match node {
        Expr::Name(name) => (ATOM, vec![word(name)]),
        Expr::Apply(op, args) => operation(op, args, program),
        Expr::Fst(pair) => applied("fst", *pair, program),
        Expr::Snd(pair) => applied("snd", *pair, program),
        Expr::Call(name, argument) => applied(name, *argument, program),
        Expr::Tuple(parts) => {
            let parts = parts.iter().map(|&part| vec![Child(part, OR, 1)]);
            (ATOM, tuple(parts, 1))
        }
        Expr::Let {
            pattern,
            value,
            scope,
        } => {
            let mut pieces = vec![word("let ")];
            pieces.extend(pattern_pieces(pattern));
            pieces.extend([word(" ="), Hang, Child(*value, LET, 2), word(" in")]);
            pieces.extend([Newline, Child(*scope, LET, 0)]);
            (LET, pieces)
        }
        Expr::Letf {
            name,
            pattern,
            input,
            output,
            body,
            scope,
        } => {
            let mut pieces = Vec::new();
            for line in comment(name).unwrap_or_default().lines() {
                pieces.extend([word(format!("# {line}")), Newline]);
            }
            pieces.push(word(format!("letf {name} ")));
            pieces.extend(pattern_pieces(pattern));
            // A parameter that is not a real might be inferred to be one.
            let mut sorts = input.leaves().into_iter();
            if sorts.len() != pattern.leaves().len() || sorts.any(|&sort| sort != Sort::Real) {
                let signature = format!(": {} -> {}", print_type(input), print_type(output));
                pieces.extend([Fill(4), word(signature)]);
            }
            pieces.extend([word(" ="), Hang, Child(*body, LET, 2), word(";")]);
            pieces.extend([Newline, Child(*scope, LET, 0)]);
            (LET, pieces)
        }
    }
}

fn operation(op: &Op, args: &[usize], program: &Program) -> (u8, Vec<Piece>) {
    use Piece::{Break, Child, Fill};
    let (symbol, binding) = match op {
        Op::Num(number) => {
            let text = number.decimal().unwrap_or_else(|| format!("({number})"));
            return (ATOM, vec![word(text)]);
        }
        Op::True => return (ATOM, vec![word("true")]),
        Op::False => return (ATOM, vec![word("false")]),
        Op::Sqrt => return applied("sqrt", args[0], program),
        Op::Abs => return applied("abs", args[0], program),
        Op::Sign => return applied(SIGN, args[0], program),
        Op::Min => return applied("min", args[0], program),
        Op::Max => return applied("max", args[0], program),
        Op::Neg => return (NEGATION, vec![word("-"), Child(args[0], POWER, 0)]),
        Op::Not => return (NOT, vec![word("not "), Child(args[0], ATOM, 0)]),
        Op::Pow(n) => return (POWER, vec![Child(args[0], ATOM, 0), word(format!("^{n}"))]),
        Op::If => {
            let mut pieces = vec![word("if "), Child(args[0], OR, 3), word(" then"), Break(2)];
            pieces.extend([Child(args[1], LET, 2), Break(0), word("else")]);
            // A chain of `else if` is not indented further and further.
            pieces.extend(if let Expr::Apply(Op::If, _) = program.nodes[args[2]] {
                [word(" "), Child(args[2], LET, 0), Fill(0)]
            } else {
                [Break(2), Child(args[2], LET, 2), Break(0)]
            });
            pieces.push(word("fi"));
            return (ATOM, pieces);
        }
        Op::Or => ("||", OR),
        Op::And => ("&&", AND),
        Op::Eq => ("=", COMPARISON),
        Op::Ne => ("<>", COMPARISON),
        Op::Lt => ("<", COMPARISON),
        Op::Le => ("<=", COMPARISON),
        Op::Gt => (">", COMPARISON),
        Op::Ge => (">=", COMPARISON),
        Op::Add => ("+", SUM),
        Op::Sub => ("-", SUM),
        Op::Mul => ("*", PRODUCT),
        Op::Div => ("/", PRODUCT),
        Op::Var(..) | Op::Input(_) | Op::Result(..) | Op::Defined(_) | Op::Iff => {
            unreachable!("a well-typed program has no operator of the logic")
        }
    };
    let negated = binding >= SUM && matches!(program.nodes[args[1]], Expr::Apply(Op::Neg, _));
    let right = Child(args[1], if negated { ATOM } else { binding + 1 }, 2);
    let symbol = word(format!(" {symbol}"));
    (
        binding,
        vec![Child(args[0], binding, 0), symbol, Fill(2), right],
    )
}

fn applied(name: &str, argument: usize, program: &Program) -> (u8, Vec<Piece>) {
    let child = Piece::Child(argument, LET, 1);
    if let Expr::Tuple(_) = program.nodes[argument] {
        (ATOM, vec![word(name), child])
    } else {
        (ATOM, vec![word(format!("{name}(")), child, word(")")])
    }
}

fn tuple(parts: impl Iterator<Item = Vec<Piece>>, indent: usize) -> Vec<Piece> {
    let mut pieces = vec![word("(")];
    for part in parts {
        if pieces.len() > 1 {
            pieces.extend([word(","), Piece::Fill(indent)]);
        }
        pieces.extend(part);
    }
    pieces.push(word(")"));
    pieces
}

fn pattern_pieces(pattern: &Pattern) -> Vec<Piece> {
    match pattern {
        Tree::Leaf(name) => vec![word(name)],
        Tree::Tuple(parts) => tuple(parts.iter().map(pattern_pieces), 4),
    }
}

/// A type as .surd text.
pub fn print_type(ty: &Type) -> String {
    match ty {
        Tree::Leaf(Sort::Real) => "Num".into(),
        Tree::Leaf(Sort::Bool) => "Bo".into(),
        Tree::Tuple(parts) => {
            let parts = parts.iter().map(|part| match part {
                Tree::Leaf(_) => print_type(part),
                Tree::Tuple(_) => format!("({})", print_type(part)),
            });
            parts.collect::<Vec<_>>().join(" * ")
        }
    }
}
