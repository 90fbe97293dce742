//! Chooses which failures to report: one for each object, or for each edge.

use brts_engine::ir::{Block, Evidence, Failure, InputId, Origin, Program, Stmt, Verdict};
use brts_engine::verify::verify;

use super::failure::{Diagnostic, Explanation};

/// How often a function is verified again, for the errors that earlier ones hide.
const ROUNDS: usize = 8;

impl Explanation {
    /// Reports the failures of a protocol's machine, one for each edge.
    pub fn report_each(&self, failures: &[Failure]) -> Vec<Diagnostic> {
        // One wrong edge can make all the others unprovable, so only those with a run are blamed, or else one.
        let mut blamed: Vec<_> =
            failures.iter().filter(|it| matches!(it.evidence, Evidence::Run(_))).collect();
        blamed.extend(failures.first().filter(|_| blamed.is_empty()));
        let mut reported: Vec<Diagnostic> = Vec::new();
        for failure in blamed {
            let at = self.obligations[failure.obligation.0].at;
            if !reported.iter().any(|other| other.at == at) {
                reported.push(Diagnostic { at, message: self.message(failure) });
            }
        }
        reported
    }

    /// Reports the first failure of each object. The code after a failed assertion assumes it, which can hide
    /// other objects' failures, so the rest is verified again with that object forgotten.
    pub fn report(&self, mut program: Program, mut failures: Vec<Failure>, errors: &mut Vec<Diagnostic>) {
        let mut settled = vec![false; self.obligations.len()];
        for _ in 0..ROUNDS {
            let has_runs = failures.iter().all(|failure| matches!(failure.evidence, Evidence::Run(_)));
            for failure in &failures {
                if std::mem::replace(&mut settled[failure.obligation.0], true) {
                    continue;
                }
                let failed = &self.obligations[failure.obligation.0];
                errors.push(Diagnostic { at: failed.at, message: self.message(failure) });
                for (settled, other) in settled.iter_mut().zip(&self.obligations) {
                    let same_object = failed
                        .topic
                        .as_ref()
                        .zip(other.topic.as_ref())
                        .is_some_and(|(a, b)| a.object == b.object || a.holds(b) || b.holds(a));
                    *settled |= same_object
                        || (failed.topic.is_none()
                            && failed.need == other.need
                            && other.need.starts_with('`'));
                }
            }
            if !has_runs || settled.iter().all(|settled| *settled) {
                return;
            }
            self.excuse(&mut program.body, &settled);
            let Verdict::Failed(more) = verify(&program) else { return };
            failures =
                more.into_iter().filter(|failure| matches!(failure.evidence, Evidence::Run(_))).collect();
            if failures.is_empty() {
                return;
            }
        }
    }

    /// Replaces the settled assertions by forgetting their objects, so that no run can rest on those.
    fn excuse(&self, block: &mut Block, settled: &[bool]) {
        for stmt in block {
            match stmt {
                Stmt::Assert(id, formula) if settled[id.0] => {
                    let leaves = self.obligations[id.0].topic.iter().flat_map(|topic| &topic.leaves);
                    let unnamed = Origin::Input(InputId(self.inputs.len()));
                    let mut repair: Block = leaves.map(|(_, var)| Stmt::Havoc(*var, unnamed)).collect();
                    repair.extend((!repair.is_empty()).then(|| Stmt::Assume(formula.clone())));
                    *stmt = Stmt::If(!&*formula, repair, Vec::new());
                }
                Stmt::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|it| self.excuse(it, settled))
                }
                Stmt::Choice(blocks) => blocks.iter_mut().for_each(|block| self.excuse(block, settled)),
                Stmt::Scope(_, body) => self.excuse(body, settled),
                Stmt::Loop(it) => self.excuse(&mut it.body, settled),
                _ => {}
            }
        }
    }
}
