//! Resolving names and inferring types.

use rustc_hash::{FxHashMap, FxHashSet};

use super::unify::{BOOL, REAL, TypeId, Types};
use super::{
    Expr, Function, Input, NodeId, NumberTypes, Op, Pattern, Precision, Program, Reach, Signature,
    Syntax, Type,
};
use crate::base::error::{Error, Result};
use crate::base::source_file::Span;
use crate::base::stack::{MAX_DEPTH, too_deep};

/// Resolves and types `syntax`. Its inputs are those that it declares, then its other free names.
pub(super) fn infer(mut syntax: Syntax, name: &str) -> Result<Program> {
    let count = syntax.nodes.len();
    let mut inference = Inference {
        syntax: &syntax,
        types: Types::new(),
        node_types: vec![REAL; count],
        binders: vec![0; count],
        slots: Vec::new(),
        inputs: Vec::new(),
        values: FxHashMap::default(),
        functions: FxHashMap::default(),
        signatures: FxHashMap::default(),
        uses: Uses::NOTHING,
    };
    for input in &syntax.declared {
        let ty = inference.types.known(&input.ty);
        inference.add_input(&input.name, ty);
    }
    inference.visit(count - 1, 0)?;
    let Inference {
        mut types,
        node_types,
        binders,
        slots,
        inputs,
        signatures,
        ..
    } = inference;

    for (node, span) in syntax.spans.iter().enumerate() {
        let input = signatures.get(&node).map(|signature| signature.input);
        for ty in input.into_iter().chain([node_types[node]]) {
            types.check_size(ty).map_err(|error| error.at(span))?;
        }
    }
    let is_tuple = |&&node: &&NodeId| matches!(types.resolve(node_types[node]), Type::Tuple(_));
    if let Some(&element) = syntax.elements.iter().find(is_tuple) {
        let message = "an array inside an array is outside the fragment";
        return Err(Error::input(message).at(&syntax.spans[element]));
    }
    if let Some(&(name, slot)) = inputs
        .get(syntax.declared.len())
        .filter(|_| syntax.declares_all)
    {
        let is_use =
            |&node: &NodeId| matches!(syntax.nodes[node], Expr::Name(_)) && binders[node] == slot;
        let first_use = (0..count)
            .find(is_use)
            .expect("an input is declared or used");
        let error = Error::input(format!("`{name}` is not declared")).at(&syntax.spans[first_use]);
        return Err(error.hint("a program that declares one input must declare them all"));
    }
    let input_slots = inputs.iter().map(|&(_, slot)| slot).collect();
    // Inference knows only shapes. A declared type is kept, as it may have the names of fields.
    let undeclared = inputs[syntax.declared.len()..].iter();
    let undeclared: Vec<Input> = undeclared
        .map(|&(name, slot)| Input {
            name: name.into(),
            ty: types.resolve(slots[slot].ty),
        })
        .collect();
    let inputs = [syntax.declared, undeclared].concat();
    let (mut reach, mut declared_signatures) = (FxHashMap::default(), FxHashSet::default());
    for (node, expr) in syntax.nodes.iter_mut().enumerate() {
        if let Expr::Letf { function, .. } = expr {
            let found = &signatures[&node];
            declared_signatures.extend(function.signature.is_some().then_some(node));
            function.signature.get_or_insert_with(|| Signature {
                input: types.resolve(found.input),
                output: types.resolve(found.output),
            });
            reach.insert(node, found.reach);
        }
    }
    let result = declared_result(&syntax.nodes, &binders)
        .unwrap_or_else(|| types.resolve(node_types[count - 1]));
    // An input's own name comes first, and then the earliest input of that spelling.
    let names: FxHashSet<&String> = inputs.iter().map(|input| &input.name).collect();
    let spellings = syntax
        .spellings
        .into_iter()
        .rev()
        .filter(|pair| !names.contains(&pair.0));
    let mut program = Program {
        spellings: spellings.collect(),
        name: name.into(),
        result,
        nodes: syntax.nodes,
        spans: syntax.spans,
        inputs,
        input_slots,
        binders,
        slots: slots.len(),
        reach,
        declares_inputs: syntax.declares_all,
        declared_signatures,
        precision: Precision::Double,
        unmodelled_rounding: None,
        integers: Vec::new(),
        has_unread_assumptions: false,
    };
    program.precision = Precision::of_inputs(&program.input_scalars());
    if !NumberTypes::are_all_num(&program) {
        program.result = Type::of_shape(&NumberTypes::of(&program)?.at(program.root()));
    }
    Ok(program)
}

/// The result type of the function whose call ends the program, if one does.
fn declared_result(nodes: &[Expr], binders: &[usize]) -> Option<Type> {
    let last = std::iter::successors(Some(nodes.len() - 1), |&node| nodes[node].scope()).last()?;
    let Expr::Call { .. } = nodes[last] else {
        return None;
    };
    let Expr::Letf { function, .. } = &nodes[binders[last]] else {
        return None;
    };
    Some(function.types().output.clone())
}

struct Inference<'s> {
    syntax: &'s Syntax,
    types: Types,
    node_types: Vec<TypeId>,
    binders: Vec<usize>,
    slots: Vec<Slot>,
    inputs: Vec<(&'s str, usize)>,
    /// The slots or `letf` nodes that each name is bound to, innermost last.
    values: FxHashMap<&'s str, Vec<usize>>,
    functions: FxHashMap<&'s str, Vec<usize>>,
    signatures: FxHashMap<NodeId, Callee>,
    /// What the innermost function has used so far.
    uses: Uses,
}

#[derive(Clone, Copy)]
struct Slot {
    ty: TypeId,
    is_input: bool,
}

/// What a call needs to know of a function.
#[derive(Clone, Copy)]
struct Callee {
    input: TypeId,
    output: TypeId,
    depth: usize,
    uses: Uses,
    reach: Reach,
}

/// The names that an expression reads. Slots are given out in order, so one that is older than a
/// function's parameters was bound outside it.
#[derive(Clone, Copy)]
struct Uses {
    oldest_slot: usize,
    inputs: bool,
}

impl Uses {
    const NOTHING: Uses = Uses {
        oldest_slot: usize::MAX,
        inputs: false,
    };

    fn include(&mut self, other: Uses) {
        self.oldest_slot = self.oldest_slot.min(other.oldest_slot);
        self.inputs |= other.inputs;
    }
}

impl<'s> Inference<'s> {
    fn span(&self, node: usize) -> &'s Span {
        &self.syntax.spans[node]
    }

    fn add_input(&mut self, name: &'s str, ty: TypeId) -> usize {
        let slot = self.slots.len();
        self.slots.push(Slot { ty, is_input: true });
        self.inputs.push((name, slot));
        self.values.entry(name).or_default().push(slot);
        slot
    }

    /// Requires `node`, which has been visited, to have the type `wanted`.
    fn require(&mut self, node: usize, wanted: TypeId) -> Result<()> {
        let found = self.node_types[node];
        if self.types.unify(found, wanted) {
            return Ok(());
        }
        let (found, wanted) = (self.types.describe(found), self.types.describe(wanted));
        let message = format!("type error: this is of type {found}, but {wanted} is needed here");
        Err(Error::input(message).at(self.span(node)))
    }

    /// Gives each name of the pattern at `node` a slot, and returns the pattern's type.
    fn bind(&mut self, node: usize, pattern: &'s Pattern) -> Result<TypeId> {
        self.binders[node] = self.slots.len();
        let (mut seen, mut parts) = (FxHashSet::default(), Vec::new());
        for name in pattern.leaves() {
            if !seen.insert(name) {
                let message = format!("`{name}` occurs twice in this pattern");
                return Err(Error::input(message).at(self.span(node)));
            }
            let ty = self.types.unknown();
            parts.push(ty);
            self.values.entry(name).or_default().push(self.slots.len());
            self.slots.push(Slot {
                ty,
                is_input: false,
            });
        }
        Ok(self.types.shaped(&pattern.refill(parts), &mut |&ty| ty))
    }

    fn unbind(&mut self, pattern: &'s Pattern) {
        for name in pattern.leaves() {
            self.values.entry(name).or_default().pop();
        }
    }

    /// Types `start`, which is `level` deep, and returns its own depth, counted through calls.
    fn visit(&mut self, start: usize, level: usize) -> Result<usize> {
        if level > MAX_DEPTH {
            return Err(too_deep().at(self.span(start)));
        }
        let nodes = &self.syntax.nodes;
        let (mut node, mut chain, mut depth) = (start, Vec::new(), 0);
        // A chain of definitions adds no depth, so it is walked in a loop.
        while let Some(scope) = nodes[node].scope() {
            depth = depth.max(self.enter(node, level)?);
            chain.push(std::mem::replace(&mut node, scope));
        }
        for child in nodes[node].children() {
            depth = depth.max(self.visit(child, level + 1)?);
        }
        self.node_types[node] = self.type_of(node)?;
        if let Expr::Call { .. } = nodes[node] {
            depth = depth.max(self.signatures[&self.binders[node]].depth);
        }
        for definition in chain {
            self.node_types[definition] = self.node_types[node];
            if let Expr::Let { pattern, .. } = &nodes[definition] {
                self.unbind(pattern);
            } else if let Expr::Letf { function, .. } = &nodes[definition] {
                self.functions.entry(&function.name).or_default().pop();
            }
        }
        if depth < MAX_DEPTH {
            Ok(depth + 1)
        } else {
            Err(too_deep().at(self.span(node)))
        }
    }

    /// Types the definition or assumption at `node`, and binds its names. Returns its depth.
    fn enter(&mut self, node: NodeId, level: usize) -> Result<usize> {
        match &self.syntax.nodes[node] {
            Expr::Let { pattern, value, .. } => {
                let depth = self.visit(*value, level + 1)?;
                let wanted = self.bind(node, pattern)?;
                self.require(*value, wanted).map(|()| depth)
            }
            Expr::Assume { test, .. } => {
                let depth = self.visit(*test, level + 1)?;
                self.require(*test, BOOL).map(|()| depth)
            }
            // Its depth counts where it is called.
            Expr::Letf { function, .. } => {
                self.function(node, function, level)?;
                self.functions.entry(&function.name).or_default().push(node);
                Ok(0)
            }
            Expr::Name(_)
            | Expr::Apply { .. }
            | Expr::Tuple(_)
            | Expr::Fst(_)
            | Expr::Snd(_)
            | Expr::Record(_)
            | Expr::Field { .. }
            | Expr::Call { .. } => unreachable!("it has a scope"),
        }
    }

    fn function(&mut self, node: NodeId, function: &'s Function, level: usize) -> Result<()> {
        let Function {
            pattern,
            signature,
            body,
            ..
        } = function;
        let parameters = self.bind(node, pattern)?;
        let declared = signature
            .as_ref()
            .map(|own| (self.types.known(&own.input), self.types.known(&own.output)));
        if declared.is_some_and(|(input, _)| !self.types.unify(parameters, input)) {
            let message = "type error: the parameters do not have the shape of the declared type";
            return Err(Error::input(message).at(self.span(node)));
        }
        let outer = std::mem::replace(&mut self.uses, Uses::NOTHING);
        let depth = self.visit(*body, level + 1)?;
        if let Some((_, output)) = declared {
            self.require(*body, output)?;
        }
        self.unbind(pattern);
        let mut uses = std::mem::replace(&mut self.uses, outer);
        let reach = if uses.oldest_slot < self.binders[node] {
            Reach::Definitions
        } else {
            // Its own names are nothing to its callers.
            uses.oldest_slot = usize::MAX;
            if uses.inputs {
                Reach::Inputs
            } else {
                Reach::Parameters
            }
        };
        let signature = Callee {
            input: parameters,
            output: self.node_types[*body],
            depth,
            uses,
            reach,
        };
        self.signatures.insert(node, signature);
        Ok(())
    }

    /// The type of a node whose children have theirs.
    fn type_of(&mut self, node: usize) -> Result<TypeId> {
        let expr = &self.syntax.nodes[node];
        match expr {
            Expr::Name(name) => self.name(node, name),
            Expr::Apply { op, args } => self.operation(op, args),
            Expr::Tuple(_) | Expr::Record(_) => {
                let parts: Vec<_> = expr
                    .children()
                    .iter()
                    .map(|&part| self.node_types[part])
                    .collect();
                Ok(self.types.tuple(&parts))
            }
            Expr::Fst(pair) => self.part(*pair, 0, 2),
            Expr::Snd(pair) => self.part(*pair, 1, 2),
            Expr::Field {
                record,
                name,
                position,
                count,
            } => self
                .part(*record, *position, *count)
                .map_err(|error| error.hint(format!("to have the field `{name}`"))),
            Expr::Call {
                function: name,
                argument,
            } => {
                let Some(&function) = self.functions.get(&name[..]).and_then(|s| s.last()) else {
                    let message = format!(
                        "no function `{name}` is defined before this call (there is no recursion)"
                    );
                    return Err(Error::input(message).at(self.span(node)));
                };
                let signature = self.signatures[&function];
                self.binders[node] = function;
                self.uses.include(signature.uses);
                self.require(*argument, signature.input)?;
                Ok(signature.output)
            }
            Expr::Let { .. } | Expr::Letf { .. } | Expr::Assume { .. } => {
                unreachable!("`visit` walks definitions")
            }
        }
    }

    /// The type of the part at `position` of `whole`, which must have `count` parts.
    fn part(&mut self, whole: NodeId, position: usize, count: usize) -> Result<TypeId> {
        let parts: Vec<TypeId> = (0..count).map(|_| self.types.unknown()).collect();
        let wanted = self.types.tuple(&parts);
        self.require(whole, wanted).map(|()| parts[position])
    }

    fn name(&mut self, node: usize, name: &'s str) -> Result<TypeId> {
        let slot = match self.values.get(name).and_then(|stack| stack.last()) {
            Some(&slot) => slot,
            None if self
                .functions
                .get(name)
                .is_some_and(|stack| !stack.is_empty()) =>
            {
                let message = format!("`{name}` is a function: call it as `{name}(...)`");
                return Err(Error::input(message).at(self.span(node)));
            }
            None => {
                let ty = self.types.unknown();
                self.add_input(name, ty)
            }
        };
        let Slot { ty, is_input } = self.slots[slot];
        self.binders[node] = slot;
        self.uses.include(Uses {
            oldest_slot: if is_input { usize::MAX } else { slot },
            inputs: is_input,
        });
        Ok(ty)
    }

    fn operation(&mut self, op: &Op, args: &[usize]) -> Result<TypeId> {
        let Some((operand, result)) = op.sorts() else {
            self.require(args[0], BOOL)?;
            self.require(args[2], self.node_types[args[1]])?;
            return Ok(self.node_types[args[1]]);
        };
        let mut operand = Types::scalar(operand);
        if let Op::Min | Op::Max = op {
            operand = self.types.tuple(&[operand, operand]);
        }
        args.iter()
            .try_for_each(|&arg| self.require(arg, operand))?;
        Ok(Types::scalar(result))
    }
}
