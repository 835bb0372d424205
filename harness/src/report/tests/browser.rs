//! The page and the XML as Chromium reads them.

use super::*;
use crate::testing;

/// Gives what the function body `script` returns. The page forbids scripts, so it runs in one around it.
fn inspect(page: &str, script: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let outer = format!(
        "<meta charset=utf-8><iframe src=page.html width=1400 height=900></iframe><pre></pre><script>onload = () => {{
        const page = frames[0].document, all = (query, from = page) => [...from.querySelectorAll(query)];
        const box = query => page.querySelector(query).getBoundingClientRect();
        const result = (() => {{ {script} }})();
        document.querySelector('pre').textContent = JSON.stringify(result).replace(/[<>&]/g, '?') }}</script>"
    );
    std::fs::write(folder.path().join("page.html"), page).unwrap();
    std::fs::write(folder.path().join("outer.html"), outer).unwrap();
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --allow-file-access-from-files --user-data-dir=profile --dump-dom";
    // Chromium's sandbox refuses to start as root.
    let as_root = (testing::run(folder.path(), "id", ["-u"]).trim() == "0").then_some("--no-sandbox");
    let address = format!("file://{}/outer.html", folder.path().display());
    let dom = testing::run(folder.path(), "chromium", flags.split(' ').chain(as_root).chain([address.as_str()]));
    serde_json::from_str(dom.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap().0).expect(&dom)
}

/// A string as a script can hold it.
fn literal(text: &str) -> String {
    Value::from(text).to_string().replace('<', "\\u003c")
}

#[test]
#[ignore = "needs chromium"]
fn hostile_names_are_text_to_a_browser() {
    let report = hostile_report();
    let (name, xml) = (literal(SPELLED_OUT), literal(&report.render(ReportKind::Junit)));
    let script = format!(
        "const xml = new DOMParser().parseFromString({xml}, 'application/xml');
        const says = query => all(query).some(element => element.textContent === {name});
        return {{
            injected: all('img, script, [onerror], [src], body style').length,
            outward: all('[href]').filter(link => !page.getElementById(link.getAttribute('href').slice(1))).length,
            shown: ['.label b', '.stacks b', '.chip', '.source code', '.board th', '.places li, .message'].every(says),
            xml_errors: all('parsererror', xml).length,
            xml_name: all('testsuite', xml)[0].getAttribute('name') === {name},
            xml_failures: all('failure', xml).length,
        }};"
    );
    let expected = serde_json::json!({
        "injected": 0, "outward": 0, "shown": true, "xml_errors": 0, "xml_name": true, "xml_failures": 3,
    });
    assert_eq!(inspect(&report.render(ReportKind::Html), &script), expected);
}

#[test]
#[ignore = "needs chromium"]
fn one_wrong_byte_of_cold_code_shows_among_hundreds_of_scopes() {
    let hot: String = (0..400)
        .map(|n| format!("  inline f{n} from a.c:1 pcs {}..{}\n    var x at reg 1\n", n * 64, n * 64 + 60))
        .collect();
    let [expected, found] = [1, 2].map(|end| {
        let cold = format!("  inline cold from a.c:2 pcs 0x7000000000..0x700000000{end}");
        tree(&format!("function main pcs 0..25600,0x7000000000..0x7000000040\n{hot}{cold}"))
    });
    let sources = Sources::Texts(vec![("a.c".into(), "hot();\ncold();\n".into())]);
    let page = report([checked(&expected, &found, &sources)], Ok(false)).render(ReportKind::Html);
    let script = "
        const row = page.querySelector('.first'), rows = box('.rows');
        const [expected, found] = all('.lane', row).map(lane => lane.getBoundingClientRect());
        const bar = box('.first .extent'), wrong = box('.first .wrong');
        const hot = box('.row.function .extent');
        return {
            first: row.querySelector('b').textContent,
            needs_no_scrolling: bar.bottom <= rows.bottom && page.documentElement.scrollWidth <= 1400,
            bars_show: bar.width >= 2 && wrong.width >= 2 && bar.left > hot.right && bar.left <= expected.right,
            hot_code_has_room: hot.width > 0.9 * expected.width,
            side_by_side: expected.top === found.top && expected.right < found.left && found.right < box('.source').left,
            rows: all('.row[id]').length,
            marked_line: page.querySelector('.source .found code').textContent,
        };";
    let expected = serde_json::json!({
        "first": "cold", "needs_no_scrolling": true, "bars_show": true, "hot_code_has_room": true,
        "side_by_side": true, "rows": 802, "marked_line": "cold();",
    });
    assert_eq!(inspect(&page, script), expected);
}
