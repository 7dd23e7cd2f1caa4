//! `report.html`, as text and in a real browser.

use crate::workspace::*;

const HOSTILE: &str = "a&b <i>";

fn report(fields: &str) -> Workspace {
    let workspace = Workspace::new(&SMALL.replace("[0.18, 0.2, 0.25]", fields).replacen(
        '{',
        &format!("{{\"name\": \"{HOSTILE}\", "),
        1,
    ));
    workspace.expect(0, "scan s.json --out out");
    workspace
}

#[test]
fn page_is_self_contained_and_a_name_stays_text() {
    let workspace = report("0.2");
    for text in [workspace.read("out/report.html"), workspace.read("out/figures/p_tau_n.svg")] {
        assert!(text.contains("a&amp;b &lt;i&gt;") && !text.contains(HOSTILE));
        assert!(
            !text.contains("src=")
                && !text.contains("<script")
                && !text.replace("http://www.w3.org/2000/svg", "").contains("http")
        );
    }
}

/// Loads the page in frames as wide as a desktop and a phone, and lists what is wrong in each.
const PROBE: &str = r#"<body onload="document.body.textContent = 'verdict: ' + Array.from(frames, check).join(' ')">
<script>
function check(frame) {
  const page = frame.document, faults = [], svgs = [...page.querySelectorAll('svg')];
  if (page.documentElement.scrollWidth > frame.innerWidth) faults.push('sideways');
  if (page.querySelector('h1').textContent !== 'a&b <i>' || page.querySelector('h1 i')) faults.push('name');
  if (svgs.length < 4) faults.push('figures');
  for (const svg of svgs) for (const text of svg.querySelectorAll('text')) {
    const box = text.getBoundingClientRect(), edge = svg.getBoundingClientRect();
    if (box.left < edge.left - 1 || box.right > edge.right + 1) faults.push('clipped:' + text.textContent);
  }
  return faults.join() || 'fine';
}
</script>
<iframe src="out/report.html" width="1280" height="800"></iframe><iframe src="out/report.html" width="360" height="800"></iframe>"#;

#[test]
#[ignore = "needs Chromium"]
fn page_fits_a_desktop_and_a_phone_with_1_point_and_with_200() {
    for fields in ["0.2", r#"{"from": 0.201, "to": 0.4, "step": 0.001}"#] {
        let workspace = report(fields);
        workspace.write("probe.html", PROBE);
        let is_root =
            finish(workspace.command("id").arg("-u").spawn().unwrap()).stdout.trim() == "0";
        let mut browser =
            workspace.command(&std::env::var("CHROMIUM").unwrap_or("chromium".into()));
        browser.args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ]);
        browser
            .args(["--allow-file-access-from-files", "--user-data-dir=profile", "--dump-dom"])
            .args(is_root.then_some("--no-sandbox"));
        let output = finish(browser.arg(workspace.path("probe.html")).spawn().unwrap());
        assert!(output.stdout.contains("verdict: fine fine"), "{}", output.stdout);
    }
}
