use brts::{br_typestate, prove};

#[br_typestate(
    states(Geöffnet(Läuft, Ruht,), 閉,),
    counters(größe, r#in,),
    invariant(größe >= 0, r#in == self.r#type,),
    accepting(閉, Ruht[größe >= 0,],),
    alias(Voll = Geöffnet[größe > 0,],),
    runtime,
)]
struct Tür {
    r#type: u8,
}

#[br_typestate()]
impl Tür {
    #[transition(new >> 閉[r#in = r#ref,],)]
    fn neu(r#ref: u8) -> Self {
        Tür { r#type: r#ref }
    }

    #[transition(閉 >> Läuft[größe += 1,], -> true,)]
    #[transition(閉 >> 閉 -> false)]
    fn öffne(&mut self) -> bool {
        self.r#type > 0
    }

    #[transition(Voll >> Ruht[größe -= 1,],)]
    #[ensures(result == r#in,)]
    fn r#move(&mut self) -> u8 {
        self.r#type
    }
}

#[br_typestate(uses(Tür,))]
#[transition(r#dyn: Voll >> Ruht[größe -= 1])]
#[requires(r#dyn.r#in > 0,)]
fn r#match(r#dyn: &mut Tür) -> u8 {
    r#dyn.r#move()
}

#[test]
#[br_typestate(uses(Tür, r#match,))]
fn trailing_commas_and_raw_and_non_ascii_names() {
    let mut tür = Tür::neu(7);
    assert!(tür.öffne());
    prove!(tür.größe == 1 && tür.r#in == 7,);
    assert_eq!(r#match(&mut tür), 7);
}

#[test]
fn their_run_time_twins() {
    let mut tür = Tür::neu(7);
    assert!(tür.try_move().unwrap_err().to_string().contains("größe"));
    assert!(tür.try_öffne().unwrap());
    assert!(matches!(tür.state(), TürState::Läuft));
}
