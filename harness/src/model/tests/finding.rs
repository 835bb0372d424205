use super::*;

#[test]
fn a_finding_says_its_rule_its_weight_and_its_place() {
    static RULES: [Rule; 3] = [Rule::warning("odd", ""), Rule::error("wrong", ""), Rule::unreadable("cut", "")];
    let weigh = |rule| {
        let finding = Finding::new(rule, "");
        (format!("{} {}", finding.severity(), finding.rule()), finding.is_error(), finding.rule.loses_data)
    };
    assert_eq!(
        RULES.each_ref().map(weigh),
        [("warning odd".into(), false, false), ("error wrong".into(), true, false), ("error cut".into(), true, true)]
    );
    let finding = Finding { entry: Some("K.class".into()), ..Finding::new(&RULES[0], "no code") };
    assert_eq!(finding.to_string(), "K.class: no code");
    assert_eq!(finding.in_function("a b").to_string(), "K.class: \"a b\": no code");
}
