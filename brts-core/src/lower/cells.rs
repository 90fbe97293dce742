//! The trees of cells that stand for variables and temporaries. A cell exists only once something asks for it.

use brts_solver::{Formula, Linear, Var};

use crate::atom::NodeId;
use crate::model::{Library, Protocol, Root, Step, TypeId, for_each_var, rename};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(u32);

impl Cell {
    pub fn of(var: Var) -> Cell {
        Cell(var.0)
    }

    /// The IR variable of a leaf.
    pub fn var(self) -> Var {
        Var(self.0)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the user calls a value.
#[derive(Clone)]
pub enum Name {
    Written(String),
    /// It is the value of this expression.
    Of(NodeId),
    /// It is the result of calling this one.
    Called(NodeId),
}

#[derive(Default)]
pub struct Cells {
    all: Vec<Data>,
    /// The names that [`Step::Member`] numbers.
    members: Vec<String>,
}

#[derive(Default)]
struct Data {
    parent: Option<(Cell, Step)>,
    children: Vec<(Step, Cell)>,
    /// What the user calls a root.
    name: Option<Name>,
    type_name: Option<String>,
    /// The leaf is a `bool`, or the tag of a `Result`.
    is_flag: bool,
}

impl Cells {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Cell> + use<> {
        (0..self.all.len() as u32).map(Cell)
    }

    pub fn root(&mut self) -> Cell {
        self.all.push(Data::default());
        Cell(self.all.len() as u32 - 1)
    }

    pub fn existing(&self, parent: Cell, step: Step) -> Option<Cell> {
        for (known, child) in self.children(parent) {
            if *known == step {
                return Some(*child);
            }
        }
        None
    }

    pub fn child(&mut self, parent: Cell, step: Step) -> Cell {
        self.existing(parent, step).unwrap_or_else(|| {
            let child = self.root();
            self.all[child.index()].parent = Some((parent, step));
            self.all[parent.index()].children.push((step, child));
            child
        })
    }

    /// A field of a value whose type is not checked.
    pub fn member(&mut self, whole: Cell, name: &str) -> Cell {
        let number = self.members.iter().position(|known| known == name).unwrap_or_else(|| {
            self.members.push(name.to_owned());
            self.members.len() - 1
        });
        self.at(whole, &[Step::Members, Step::Member(number)])
    }

    pub fn has_members(&self, cell: Cell) -> bool {
        self.children(cell).iter().any(|(step, child)| *step == Step::Members || self.has_members(*child))
    }

    pub fn at(&mut self, mut cell: Cell, path: &[Step]) -> Cell {
        for step in path {
            cell = self.child(cell, *step);
        }
        cell
    }

    /// The cell at the end of the path, if it exists.
    pub fn find(&self, cell: Cell, path: &[Step]) -> Option<Cell> {
        path.iter().try_fold(cell, |cell, step| self.existing(cell, *step))
    }

    pub fn leaf(&mut self, parent: Cell, step: Step) -> Var {
        self.child(parent, step).var()
    }

    pub fn children(&self, cell: Cell) -> &[(Step, Cell)] {
        &self.all[cell.index()].children
    }

    pub fn parent(&self, cell: Cell) -> Option<(Cell, Step)> {
        self.all[cell.index()].parent
    }

    /// The cells above this one, nearest first, each with the step that leads down from it.
    pub fn ancestors(&self, cell: Cell) -> impl Iterator<Item = (Cell, Step)> {
        std::iter::successors(self.parent(cell), |(parent, _)| self.parent(*parent))
    }

    /// The objects around the cell whose protocols mention the field that it lies in.
    pub fn tied_owners(&self, cell: Cell, library: &Library) -> Vec<(Cell, TypeId)> {
        let owners = self.ancestors(cell).filter_map(|(owner, step)| match step {
            Step::Field(id, index) if library.protocol(id).fields[index].tied => Some((owner, id)),
            _ => None,
        });
        owners.collect()
    }

    pub fn root_of(&self, cell: Cell) -> Cell {
        self.ancestors(cell).last().map_or(cell, |(root, _)| root)
    }

    /// The leaves below a cell, except those below the cells to keep.
    pub fn leaves(&self, cell: Cell, keep: &[Cell], found: &mut Vec<(Step, Cell)>) {
        for &(step, child) in self.children(cell) {
            if keep.contains(&child) {
                continue;
            }
            if step.is_leaf() { found.push((step, child)) } else { self.leaves(child, keep, found) }
        }
    }

    /// Restates one of a protocol's own formulas about an object, with these values for its state and counters.
    pub fn instantiate(
        &mut self,
        protocol: &Protocol,
        formula: &Formula,
        object: Cell,
        ghost: &[(Step, Linear)],
    ) -> Formula {
        let mut terms: Vec<Option<Linear>> = vec![None; protocol.slots.as_slice().len()];
        for_each_var(formula, &mut |var| {
            terms[var.0 as usize].get_or_insert_with(|| {
                let site = &protocol.slots.get(var).site;
                let given = ghost.iter().find(|(leaf, _)| site.path == [Step::Ghost(protocol.id), *leaf]);
                match (given, site.root) {
                    (Some((_, value)), _) => value.clone(),
                    (None, Root::Bound(_)) => self.root().var().into(),
                    (None, _) => self.at(object, &site.path).var().into(),
                }
            });
        });
        rename(formula, &|var| terms[var.0 as usize].clone().expect("every variable was visited"))
    }

    pub fn name(&mut self, root: Cell, name: Name) {
        self.all[root.index()].name = Some(name);
    }

    pub fn mark_flag(&mut self, leaf: Cell) {
        self.all[leaf.index()].is_flag = true;
    }

    pub fn is_flag(&self, cell: Cell) -> bool {
        self.all[cell.index()].is_flag
    }

    pub fn name_of(&self, root: Cell) -> Option<&Name> {
        self.all[root.index()].name.as_ref()
    }

    pub fn member_name(&self, number: usize) -> &str {
        &self.members[number]
    }

    /// Notes the name of the cell's type, which is not checked, so that its fields can be looked up.
    pub fn name_type(&mut self, cell: Cell, name: Option<String>) {
        self.all[cell.index()].type_name = name;
    }

    pub fn type_name(&self, cell: Cell) -> Option<&str> {
        self.all[cell.index()].type_name.as_deref()
    }
}
