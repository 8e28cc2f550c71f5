//! What the operators and the claim's functions mean.

use super::Sequent;
use crate::budget::Budget;
use crate::error::Reason;
use crate::term::{Op, Term, Terms};

/// ```text
/// ------------------------------        ---------------------------------
/// c |- (if c then a else b) = a         |- c, (if c then a else b) = b
/// ```
pub fn select(term: Term, branch: bool, terms: &mut Terms) -> Result<Sequent, Reason> {
    let (Op::If, &[test, yes, no]) = (&terms[term].op, &terms[term].args[..]) else {
        return Err(Reason::WrongOperator("an `if`"));
    };
    Ok(if branch {
        Sequent::new(&[test], &[terms.equation(term, yes)?])
    } else {
        Sequent::new(&[], &[test, terms.equation(term, no)?])
    })
}

/// ```text
/// ---------------------   f a result or the definedness of a function,
/// |- f(t) = body[x := t]  or abs, sign, min, max or a power
/// ```
pub fn unfold(term: Term, terms: &mut Terms, budget: &mut Budget) -> Result<Sequent, Reason> {
    let node = terms[term].clone();
    let mut choose = |op, a, b, yes, no| {
        let test = terms.make(op, &[a, b])?;
        terms.make(Op::If, &[test, yes, no])
    };
    let body = match (node.op, &node.args[..]) {
        (Op::Min, &[a, b]) => choose(Op::Le, a, b, a, b)?,
        (Op::Max, &[a, b]) => choose(Op::Ge, a, b, a, b)?,
        (Op::Abs, &[a]) => {
            let (zero, negated) = (terms.natural(0), terms.make(Op::Neg, &[a])?);
            let test = terms.make(Op::Ge, &[a, zero])?;
            terms.make(Op::If, &[test, a, negated])?
        }
        (Op::Sign, &[a]) => {
            let (zero, one) = (terms.natural(0), terms.natural(1));
            let minus_one = terms.make(Op::Neg, &[one])?;
            let (above, below) = (
                terms.make(Op::Gt, &[a, zero])?,
                terms.make(Op::Lt, &[a, zero])?,
            );
            let otherwise = terms.make(Op::If, &[below, minus_one, zero])?;
            terms.make(Op::If, &[above, one, otherwise])?
        }
        (Op::Pow(0), _) => terms.natural(1),
        (Op::Pow(1), &[a]) => a,
        (Op::Pow(n), &[a]) => {
            // Halving lets a proof unfold a large power in logarithmically many steps.
            let low = terms.make(Op::Pow(n / 2), &[a])?;
            let high = terms.make(Op::Pow(n - n / 2), &[a])?;
            terms.make(Op::Mul, &[low, high])?
        }
        (Op::Result(function, index), args) => {
            // No definedness is asked for: every operator is total and no function is recursive, so
            // the body has a value at all arguments. `Terms::make` has checked both indices.
            let body = terms.functions()[function].results[index];
            body_at(function, body, args, terms, budget)?
        }
        (Op::Defined(function), args) => {
            let body = terms.functions()[function].defined;
            body_at(function, body, args, terms, budget)?
        }
        _ => return Err(Reason::WrongOperator("defined by unfolding")),
    };
    Ok(Sequent::new(&[], &[terms.equation(term, body)?]))
}

fn body_at(
    function: usize,
    body: Term,
    args: &[Term],
    terms: &mut Terms,
    budget: &mut Budget,
) -> Result<Term, Reason> {
    let parameters = terms.functions()[function].parameters.iter().copied();
    let bindings: Vec<_> = parameters.zip(args.iter().copied()).collect();
    Ok(terms.substitute(&[body], &bindings, budget)?[0])
}

/// ```text
/// ------------------------------------------------
/// x >= 0 |- sqrt x >= 0 && sqrt x * sqrt x = x
/// ```
pub fn root(term: Term, terms: &mut Terms) -> Result<Sequent, Reason> {
    let (Op::Sqrt, &[radicand]) = (&terms[term].op, &terms[term].args[..]) else {
        return Err(Reason::WrongOperator("a square root"));
    };
    let zero = terms.natural(0);
    // Without this hypothesis, the axiom would make a square equal to a negative number.
    let defined = terms.make(Op::Ge, &[radicand, zero])?;
    let non_negative = terms.make(Op::Ge, &[term, zero])?;
    let square = terms.make(Op::Mul, &[term, term])?;
    let squares_back = terms.make(Op::Eq, &[square, radicand])?;
    let both = terms.make(Op::And, &[non_negative, squares_back])?;
    Ok(Sequent::new(&[defined], &[both]))
}

/// ```text
/// -------------------------
/// y <> 0 |- x / y * y = x
/// ```
pub fn quotient(term: Term, terms: &mut Terms) -> Result<Sequent, Reason> {
    let (Op::Div, &[numerator, denominator]) = (&terms[term].op, &terms[term].args[..]) else {
        return Err(Reason::WrongOperator("a division"));
    };
    let zero = terms.natural(0);
    // Without this hypothesis, `1 / 0 * 0 = 1` would prove that 0 is 1.
    let defined = terms.make(Op::Ne, &[denominator, zero])?;
    let product = terms.make(Op::Mul, &[term, denominator])?;
    let cancels = terms.make(Op::Eq, &[product, numerator])?;
    Ok(Sequent::new(&[defined], &[cancels]))
}
