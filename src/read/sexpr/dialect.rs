//! The two S-expression languages of the solvers: SMT-LIB 2.6 and Yices's own.

use dashu_ratio::RBig;

use crate::program::{Op, Sort};

use crate::base::names::Lexicon;
use crate::read::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    SmtLib,
    Yices,
}

/// The words of both languages, and those that Z3, cvc5 or Yices add.
pub static LEXICON: Lexicon = Lexicon {
    extra: "?",
    reserved: "_ as let exists forall lambda match par assert check echo exit eval include help pop push \
        reset define BINARY DECIMAL HEXADECIMAL NUMERAL STRING Bool Real Int Array String List Set Seq \
        true false not and or xor implies iff ite if distinct equals abs min max div mod rem sqrt exp \
        log sin cos tan csc sec cot asin acos atan arcsin arccos arctan arccsc arcsec arccot sinh cosh \
        tanh asinh acosh atanh pi euler to_real to_int is_int divisible divides floor ceil select store \
        const update bool int real nat scalar tuple bitvector bit simplify is char concat \
        interp nil insert head tail times if_real if_bool total_sqrt total_div abs_of sign_of min_of max_of \
        fp to_fp to_fp_unsigned to_fp_bv to_fp_fp to_fp_real to_fp_signed to_ieee_bv NaN RNA RNE RTN RTP \
        RTZ roundNearestTiesToAway roundNearestTiesToEven roundTowardNegative roundTowardPositive \
        roundTowardZero sep pto wand emp bag eqrange iand piand div0 mod0 rem0 div_total mod_total equiv \
        if_then_else default map union intersection setminus complement subset card choice atom cell cons \
        pble pbge pbeq extract repeat rotate_left rotate_right ext_rotate_left ext_rotate_right \
        sign_extend zero_extend bit0 bit1 bit2bool bv bv2int bv2nat int2bv int_to_bv sbv_to_int ubv_to_int \
        mkbv bvadd bvand bvashr bvcomp bvite bvlshr bvmul bvnand bvneg bvnego bvnor bvnot bvor bvredand \
        bvredor bvsaddo bvsdiv bvsdiv0 bvsdiv_i bvsdivo bvsge bvsgt bvshl bvsle bvslt bvsmod bvsmod0 \
        bvsmod_i bvsmul_noovfl bvsmul_noudfl bvsmulo bvsrem bvsrem0 bvsrem_i bvssubo bvsub bvuaddo bvudiv \
        bvudiv0 bvudiv_i bvuge bvugt bvule bvult bvumul_noovfl bvumulo bvurem bvurem0 bvurem_i bvusubo \
        bvxnor bvxor",
    ignores_case: false,
};

/// `(head args...)`, or `head` alone.
pub fn list(head: &str, args: &[String]) -> String {
    if args.is_empty() {
        head.into()
    } else {
        format!("({head} {})", args.join(" "))
    }
}

/// How `format` spells an operation. A writer uses only those that its format has.
pub fn head(op: &Op, format: Format) -> String {
    let is_fpcore = format == Format::Fpcore;
    let head = match op {
        Op::Num(number) => return Dialect::of(format).number(number),
        Op::True if is_fpcore => "TRUE",
        Op::True => "true",
        Op::False if is_fpcore => "FALSE",
        Op::False => "false",
        Op::Neg | Op::Sub => "-",
        Op::Add => "+",
        Op::Mul => "*",
        Op::Div => "/",
        Op::Pow(_) => "pow",
        Op::Sqrt => "sqrt",
        Op::Abs => "fabs",
        Op::Sign => unreachable!("none of these formats has it"),
        Op::Min => "fmin",
        Op::Max => "fmax",
        Op::Eq if is_fpcore => "==",
        Op::Eq => "=",
        Op::Ne if is_fpcore => "!=",
        Op::Ne => "distinct",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::If if is_fpcore => "if",
        Op::If => "ite",
    };
    head.into()
}

impl Dialect {
    /// FPCore spells the operators that it shares with them as Yices does.
    pub fn of(format: Format) -> Self {
        if format == Format::Smt2 {
            Dialect::SmtLib
        } else {
            Dialect::Yices
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Dialect::SmtLib => "smt2",
            Dialect::Yices => "ys",
        }
    }

    pub fn sort(self, sort: impl Into<Sort>) -> &'static str {
        match (self, sort.into()) {
            (Dialect::SmtLib, Sort::Real) => "Real",
            (Dialect::SmtLib, Sort::Bool) => "Bool",
            (Dialect::Yices, Sort::Real) => "real",
            (Dialect::Yices, Sort::Bool) => "bool",
        }
    }

    /// A number that is not negative.
    pub fn number(self, number: &RBig) -> String {
        match self {
            Dialect::Yices => number.to_string(),
            Dialect::SmtLib if number.is_int() => format!("{number}.0"),
            Dialect::SmtLib => format!("(/ {}.0 {}.0)", number.numerator(), number.denominator()),
        }
    }

    fn function_type<S: Into<Sort>>(
        self,
        parameters: impl Iterator<Item = S>,
        result: S,
    ) -> String {
        let mut sorts: Vec<String> = parameters.map(|sort| self.sort(sort).into()).collect();
        match self {
            Dialect::SmtLib => format!("({}) {}", sorts.join(" "), self.sort(result)),
            Dialect::Yices if sorts.is_empty() => self.sort(result).into(),
            Dialect::Yices => {
                sorts.push(self.sort(result).into());
                list("->", &sorts)
            }
        }
    }

    pub fn declare<S: Into<Sort> + Copy>(self, name: &str, parameters: &[S], result: S) -> String {
        let ty = self.function_type(parameters.iter().copied(), result);
        match self {
            Dialect::SmtLib => format!("(declare-fun {name} {ty})\n"),
            Dialect::Yices => format!("(define {name}::{ty})\n"),
        }
    }

    /// A parameter or a bound variable with its sort.
    pub fn binder(self, name: &str, sort: &str) -> String {
        match self {
            Dialect::SmtLib => format!("({name} {sort})"),
            Dialect::Yices => format!("{name}::{sort}"),
        }
    }

    pub fn define<S: Into<Sort> + Copy>(
        self,
        name: &str,
        parameters: &[(String, S)],
        result: S,
        body: &str,
    ) -> String {
        let binder = |(name, sort): &(String, S)| self.binder(name, self.sort(*sort));
        let binders = parameters.iter().map(binder).collect::<Vec<_>>().join(" ");
        let ty = self.function_type(parameters.iter().map(|parameter| parameter.1), result);
        match self {
            Dialect::SmtLib => {
                format!(
                    "(define-fun {name} ({binders}) {} {body})\n",
                    self.sort(result)
                )
            }
            Dialect::Yices if parameters.is_empty() => format!("(define {name}::{ty} {body})\n"),
            Dialect::Yices => format!("(define {name}::{ty} (lambda ({binders}) {body}))\n"),
        }
    }

    pub fn check(self) -> &'static str {
        match self {
            Dialect::SmtLib => "(check-sat)\n",
            Dialect::Yices => "(check)\n",
        }
    }

    /// The commands that open and close a scope.
    pub fn scope(self) -> [&'static str; 2] {
        if self == Dialect::SmtLib {
            ["(push 1)\n", "(pop 1)\n"]
        } else {
            ["(push)\n", "(pop)\n"]
        }
    }

    /// Prints `name` on a line, and asks whether `assertions` can all hold.
    pub fn query(self, name: &str, assertions: &[String]) -> String {
        let newline = if self == Dialect::Yices { "\\n" } else { "" };
        let asserted: String = assertions
            .iter()
            .map(|formula| format!("(assert {formula})\n"))
            .collect();
        format!("(echo \"{name}{newline}\")\n{asserted}{}", self.check())
    }

    pub fn logic(self, name: &str) -> String {
        match self {
            Dialect::SmtLib => format!("(set-info :smt-lib-version 2.6)\n(set-logic {name})\n"),
            Dialect::Yices => String::new(),
        }
    }
}
