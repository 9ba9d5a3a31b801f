use control::{DividendPolicy, PayRegion, Payment};

fn region(start: f64, end: f64, payment: Payment) -> PayRegion {
    PayRegion::new(start, end, payment).unwrap()
}

#[test]
fn an_action_is_the_lump_and_then_the_controls_at_what_is_left() {
    let regions = [
        region(1.0, 2.0, Payment::Excess),
        region(3.0, 4.0, Payment::AtRate(0.7)),
        region(6.0, f64::INFINITY, Payment::DownTo(2.5)),
    ];
    let policy = DividendPolicy::new(regions).unwrap().with_retention([(0.0, 0.0), (5.0, 1.0)]).unwrap();
    let action = |surplus| {
        policy.action(surplus).map(|action| (action.payment, action.rate, action.retention)).unwrap()
    };
    assert_eq!(action(0.5), (0.0, 0.0, 0.1));
    assert_eq!(action(2.0), (1.0, 0.0, 0.2));
    assert_eq!(action(4.0), (0.0, 0.7, 0.8));
    assert_eq!(action(5.5), (0.0, 0.0, 1.0));
    assert_eq!(action(10.0), (7.5, 0.0, 0.5));
    assert_eq!(policy.target(), Some(2.5));
}

#[test]
fn the_case_for_a_volatility_is_the_nearest_in_ratio() {
    let cases = [1.0, 4.0].map(|volatility| (volatility, DividendPolicy::barrier(volatility).unwrap()));
    let policy = DividendPolicy::default().with_volatility_cases(cases).unwrap();
    let barriers =
        [0.1, 1.9, 2.1, 50.0].map(|volatility| policy.at_volatility(volatility).pay_regions()[0].start());
    assert_eq!(barriers, [1.0, 1.0, 4.0, 4.0]);
}

#[test]
fn a_policy_that_contradicts_itself_is_refused() {
    let low = region(1.0, 2.0, Payment::Excess);
    assert!(DividendPolicy::new([low, region(2.0, 3.0, Payment::Excess)]).is_err());
    assert!(DividendPolicy::new([low, region(5.0, 6.0, Payment::DownTo(1.5))]).is_err());
    assert!(PayRegion::new(2.0, 1.0, Payment::Excess).is_err());
    assert!(PayRegion::new(2.0, 3.0, Payment::DownTo(2.0)).is_err());
    assert!(DividendPolicy::default().with_retention([(0.0, 1.5)]).is_err());
    assert!(DividendPolicy::default().with_rate([(2.0, 1.0), (1.0, 1.0)]).is_err());
}
