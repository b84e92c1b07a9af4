//! Files as people save them mean the same as clean ones, or are refused with the cause.

use quantloop_model::scenario::decode;

use crate::{BASE, edited, equation, fingerprint, load, ratio, refused, with_equation};

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let clean = edited("\"base\"", "\"bäse 🙂\" # déjà vu");
    for mark in ["", "\u{FEFF}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", clean.replace('\n', line_end));
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            for bytes in
                [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
            {
                assert_eq!(decode(&bytes).unwrap(), clean);
            }
        }
    }
    let undecoded = format!("\u{FEFF}{}", BASE.replace('\n', "\r\n"));
    assert_eq!(fingerprint(&undecoded), fingerprint(BASE));
}

#[test]
fn a_legacy_code_page_matters_only_outside_comments() {
    let latin1 = |text: String| decode(&text.chars().map(|c| c as u8).collect::<Vec<_>>()).unwrap();
    let commented = with_equation("z = 0 # 5 µF, café").replace("gain = 2", "gain = 2 # °C é");
    assert_eq!(fingerprint(&latin1(commented)), fingerprint(BASE));
    refused(&latin1(edited("base", "café")), 1, "legacy code page");
    refused(&latin1(edited("gain = 2", "µ = 2")), 5, "legacy code page");
    refused(&latin1(with_equation("z = 2×x")), 21, "legacy code page");
}

#[test]
fn a_binary_file_is_named_as_such() {
    let error = decode(b"PK\x03\x04\x14\0\0\0\x08\x08 a zip archive").unwrap_err();
    assert!(error.message.contains("not text"), "{error}");
}

#[test]
fn typographic_spaces_and_minus_signs_do_not_matter() {
    let clean = edited("0.1\n", "1e-1\n");
    for (plain, fancy) in
        [(" ", "\u{A0}"), (" ", "\t"), (" ", "\u{202F}\u{200B}"), ("-", "−"), ("-", "–")]
    {
        assert_eq!(fingerprint(&clean.replace(plain, fancy)), fingerprint(BASE), "{fancy:?}");
    }
    assert_eq!(load(&edited("base", "a – b # c")).name, "a – b # c");
}

#[test]
fn other_spellings_of_operators() {
    for (fancy, plain) in [
        ("−π ≤ x·y ≠ 2×z ≥ 1e−3", "-pi <= x*y != 2*z >= 1e-3"),
        ("z == -x**2**y", "z = -x^2^y"),
        ("!q && on || x != 1 => z = 0", "not q and on or x != 1 -> z = 0"),
        ("¬q ∧ on ∨ q → z = x÷2", "not q and on or q -> z = x/2"),
    ] {
        assert_eq!(equation(fancy), equation(plain), "{fancy}");
    }
    let model = |prime| format!("{BASE}[model]\nequations = \"x{prime} = y{prime}\"");
    assert_eq!(fingerprint(&model('’')), fingerprint(&model('\'')));
}

#[test]
fn a_backslash_in_a_comment_is_no_escape() {
    for comment in [r"# viscosity \nu", r"# \sigma, from C:\data\", "# \u{7}\"\""] {
        let text = edited("der(x) = y", &format!("der(x) = y {comment}"));
        assert_eq!(fingerprint(&text), fingerprint(BASE), "{comment}");
    }
}

#[test]
fn uncertain_meanings_are_named() {
    for (old, new, line, cause) in [
        ("T = 0.1", "T = 0,1", 4, "write `0.1`"),
        ("T = 0.1", "T = \"0,1\"", 4, "decimal comma"),
        ("[-4, 4]", "[-1,5, 1,5]", 7, "decimal comma"),
        ("[-4, 4]", "[-1,5,1,5]", 7, "decimal comma"),
        ("[-4, 4]", "[-1,5; 1,5]", 7, "decimal comma"),
        ("[-4, 4]", "[0, 0,05]", 7, "decimal comma"),
        ("bits = 4", "bits = 4, noise = 0,1", 7, "decimal comma"),
        ("[0, -1, 1]", "[0, 2,5]", 10, "decimal comma"),
        ("\"base\"", "“base”", 1, "curly quote"),
        ("\"base\"", "\"base”", 1, "curly quote"),
        ("name =", "```toml\nname =", 1, "code fence"),
    ] {
        refused(&edited(old, new), line, cause);
    }
}

#[test]
fn lists_without_spaces_are_not_decimal_commas() {
    let problem = load(&edited("[0, -1, 1]", "[0,-1,1]").replace("[-4, 4]", "[0,5]"));
    assert_eq!((problem.inputs[0].values.len(), &problem.states[0].range.hi), (3, &ratio(5, 1)));
}
