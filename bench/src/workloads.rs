//! Clients of `programs/stack.rs` that grow in one direction each.

pub struct Workload {
    /// What its size counts.
    pub unit: &'static str,
    /// The smaller of its two sizes.
    pub size: usize,
    functions: fn(usize) -> String,
}

pub const WORKLOADS: [Workload; 3] = [
    Workload { unit: "functions", size: 50, functions: |count| (0..count).map(everyday).collect() },
    Workload { unit: "calls", size: 200, functions: calls },
    Workload { unit: "branches", size: 20, functions: branches },
];

impl Workload {
    pub fn source(&self, size: usize) -> String {
        format!("#![allow(unused)]\nuse brts::br_typestate;\nuse stack::Stack;\n{}", (self.functions)(size))
    }
}

fn function(index: usize, body: &str) -> String {
    format!(
        "#[br_typestate(uses(Stack))]
        pub fn client{index}(input: &[u64], coin: fn() -> bool) {{
            let mut stack = Stack::new();
            stack.start();
            {body}
            stack.stop();
        }}\n"
    )
}

/// Two loops with no annotation, two branches and a macro. No two of these functions have the same proof.
fn everyday(index: usize) -> String {
    let body = format!(
        r#"let mut notes = String::new();
        for item in input {{
            stack.push(item ^ {index});
        }}
        if coin() {{
            stack.push(0);
            notes += &format!("padded to {{}}", input.len());
        }}
        if input.len() >= {index} + 2 {{
            stack.discard({index});
            let sum = stack.pop() | stack.pop();
            stack.push(sum);
        }}
        while stack.height() != 0 {{
            notes.push_str(&stack.pop().to_string());
        }}"#
    );
    function(index, &body)
}

/// One function of straight-line calls, half of them guarded.
fn calls(count: usize) -> String {
    function(0, &"stack.push(1);\nstack.push(2);\nstack.pop();\nstack.pop();\n".repeat(count / 4))
}

/// One function with `2^count` paths, and a guard at its end that depends on every branch.
fn branches(count: usize) -> String {
    let branch = "if coin() { stack.push(1); stack.push(2); } else { stack.push(3); }\n";
    function(0, &format!("{}stack.discard({count});", branch.repeat(count)))
}
