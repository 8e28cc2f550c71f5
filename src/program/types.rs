//! The types of programs.

use std::fmt;

use super::Tree;

/// What a scalar denotes. It is all that a proof knows of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Real,
    Bool,
}

/// The type of a scalar. The three number types are all of the sort `Real`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScalarType {
    Bool,
    /// A real that code holds in a double.
    Num,
    /// A real that code holds in a single.
    Float,
    Int,
}

impl ScalarType {
    pub fn sort(self) -> Sort {
        match self {
            ScalarType::Bool => Sort::Bool,
            ScalarType::Num | ScalarType::Float | ScalarType::Int => Sort::Real,
        }
    }
}

/// The type of a scalar of which only the sort is known.
impl From<Sort> for ScalarType {
    fn from(sort: Sort) -> Self {
        match sort {
            Sort::Real => ScalarType::Num,
            Sort::Bool => ScalarType::Bool,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Scalar(ScalarType),
    Tuple(Vec<Type>),
    /// Its values are the tuples of its fields, in this order.
    Record(Vec<Field>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub ty: Type,
}

impl Type {
    /// The tuple of one or more types. A tuple of one is that type.
    pub fn tuple(mut parts: Vec<Type>) -> Type {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Type::Tuple(parts)
        }
    }

    /// The type without records that has this shape.
    pub fn of_shape<S: Copy + Into<ScalarType>>(shape: &Tree<S>) -> Type {
        match shape {
            Tree::Leaf(scalar) => Type::Scalar((*scalar).into()),
            Tree::Tuple(parts) => Type::Tuple(parts.iter().map(Type::of_shape).collect()),
        }
    }

    /// The types of its scalars, in the shape of its values.
    pub fn scalars(&self) -> Tree<ScalarType> {
        match self {
            Type::Scalar(scalar) => Tree::Leaf(*scalar),
            Type::Tuple(parts) => Tree::tuple(parts.iter().map(Type::scalars).collect()),
            Type::Record(fields) => {
                Tree::tuple(fields.iter().map(|field| field.ty.scalars()).collect())
            }
        }
    }

    /// The shape of its values. Two types agree if their shapes do.
    pub fn shape(&self) -> Tree<Sort> {
        self.scalars().map(&mut |scalar| scalar.sort())
    }

    /// The sorts of its scalars, in order.
    pub fn sorts(&self) -> Vec<Sort> {
        self.shape().flat()
    }
}

/// As .surd text has it.
impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ScalarType::from(*self).fmt(f)
    }
}

/// As .surd text has it.
impl fmt::Display for ScalarType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ScalarType::Bool => "Bo",
            ScalarType::Num => "Num",
            ScalarType::Float => "Float",
            ScalarType::Int => "Int",
        })
    }
}

/// As .surd text has it, with a record as the product of its named fields: `(x: Num) * (y: Num)`.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factor = |part: &Type| match part {
            Type::Scalar(scalar) => scalar.to_string(),
            Type::Tuple(_) | Type::Record(_) => format!("({part})"),
        };
        let factors: Vec<String> = match self {
            Type::Scalar(_) => vec![factor(self)],
            Type::Tuple(parts) => parts.iter().map(factor).collect(),
            Type::Record(fields) => fields
                .iter()
                .map(|Field { name, ty }| format!("({name}: {ty})"))
                .collect(),
        };
        f.write_str(&factors.join(" * "))
    }
}
