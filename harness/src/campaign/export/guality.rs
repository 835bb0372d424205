//! A test for `gcc.dg/guality` or `g++.dg/guality`.

use super::{Exported, TestFile};

impl Exported<'_> {
    pub(super) fn as_guality(&self) -> Result<TestFile, &'static str> {
        if self.language == "rust" {
            return Err("guality tests are in C or C++; --as lit takes Rust");
        }
        let [expression, due] = self
            .evidence
            .symptom
            .comparison()
            .ok_or("a guality test can only fail on a wrong value that gdb prints by its name; try --as lit")?;
        let arguments = self.build_arguments()?;
        if arguments.iter().any(|word| word == "-DSEPARATE_UNITS") {
            return Err("it is built from several units, and a guality test is one; try --as lit");
        }
        let flags: Vec<&str> =
            arguments.iter().map(String::as_str).take_while(|word| !word.starts_with("main.")).collect();
        let mut lines: Vec<String> = self.description().iter().map(|line| format!("/* {line} */")).collect();
        lines.extend([
            "/* { dg-do run } */".into(),
            format!("/* {{ dg-options {} }} */", quoted(&flags.join(" "))),
            String::new(),
        ]);
        let check =
            |stop: &str| format!("/* {{ dg-final {{ gdb-test {stop} {} {} }} }} */", quoted(&expression), quoted(&due));
        let above = lines.len();
        lines.extend(self.as_one_file()?);
        match self.evidence.line.map(|line| above + line as usize).filter(|&line| line <= lines.len()) {
            Some(line) => lines[line - 1] += &format!(" {}", check(&line.to_string())),
            None => lines.extend([String::new(), check(&quoted(&self.stop_in_probe()?))]),
        }
        Ok(TestFile { extension: if self.language == "c" { "c" } else { "C" }, text: lines.join("\n") + "\n" })
    }

    /// `gdb-test` puts all that follows an `@` behind `break`, so further lines become further commands.
    fn stop_in_probe(&self) -> Result<String, &'static str> {
        let commands = self.gdb_commands()?;
        let starting =
            |start: &'static str| commands.iter().map(String::as_str).filter(move |command| command.starts_with(start));
        let lines = ["@*probe"]
            .into_iter()
            .chain(starting("ignore "))
            .chain(["commands"])
            .chain(starting("frame "))
            .chain(["end"]);
        Ok(lines.collect::<Vec<_>>().join("\n"))
    }

    /// The main file, with each of the others where it is first included.
    fn as_one_file(&self) -> Result<Vec<String>, &'static str> {
        let others: Vec<(&str, &str)> = self.finding.failure.sources().collect();
        let names: Vec<String> = others.iter().map(|(path, _)| format!("#include \"{path}\"")).collect();
        let mut waiting: Vec<&str> = others.first().ok_or("it has no source")?.1.lines().rev().collect();
        let mut lines = Vec::new();

        let mut texts: Vec<Option<&str>> = others.iter().map(|(_, text)| Some(*text)).collect();
        while let Some(line) = waiting.pop() {
            match names.iter().position(|name| name == line) {
                Some(index) => waiting.extend(texts[index].take().unwrap_or_default().lines().rev()),
                None if line == "#pragma once" => {}
                None => lines.push(line.into()),
            }
        }
        Ok(lines)
    }
}

/// As a word of Tcl's in which nothing is substituted.
fn quoted(text: &str) -> String {
    let mut word = String::from('"');
    for letter in text.chars() {
        match letter {
            '\n' => word += r"\n",
            '"' | '\\' | '$' | '[' | ']' | '{' | '}' => word.extend(['\\', letter]),
            // It must not end the comment that it stands in.
            '/' if word.ends_with('*') => word += r"\/",
            _ => word.push(letter),
        }
    }
    word + "\""
}
