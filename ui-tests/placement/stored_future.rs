use brts::br_typestate;

pub struct Link;

#[br_typestate(states(Up, Down), accepting(Down))]
impl Link {
    #[transition(new >> Up)]
    pub async fn dial() -> Self { Link }
    #[transition(Up >> end)]
    pub fn hang_up(self) {}
}

#[br_typestate(uses(Link))]
pub async fn greet() {
    let dialling = Link::dial();
    // fix:
    let link: Link = dialling.await;
    // fix: let link: Link = Link::dial().await;
    link.hang_up();
}

fn main() {}
