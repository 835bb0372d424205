//! One golden serves every level of optimisation, on programs of thousands of lines, and still catches a lie.

use crate::{Ran, Sandbox};

/// `build` makes `slow`, and one or more `fast*`. Each lie is an edit of the golden.
fn holds(files: &[(&str, &str)], build: &str, lies: &[(&str, &str, &str)]) {
    let sandbox = Sandbox::new();
    for (name, text) in files {
        sandbox.write(name, text);
    }
    Ran::of(sandbox.command("sh", "-ec").arg(build)).has(0, "");
    sandbox.ok("check slow --golden a.scopes --bless");
    let names =
        std::fs::read_dir(sandbox.path("")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let builds: Vec<String> = names.filter(|name| name.starts_with("fast")).collect();
    for fast in &builds {
        sandbox.run(&format!("check {fast} --golden a.scopes --allow-missing")).has(0, "lost: ");
    }
    let golden = sandbox.read("a.scopes");
    for (from, to, complaint) in lies {
        sandbox.write("a.scopes", golden.replace(from, to));
        sandbox.run(&format!("check {} --golden a.scopes --allow-missing", builds[0])).has(1, complaint);
    }
}

#[test]
#[ignore = "needs g++ and googletest"]
fn googletest() {
    let build = "g=/usr/src/googletest/googletest
        build() { g++ -g $1 -I$g -I$g/include $g/src/gtest-all.cc -c -o $2; }
        build -O0 slow & build -O2 fast; wait $!";
    holds(&[], build, &[("var test_suite\n", "var other\n", "no variable test_suite in")]);
}

#[test]
#[ignore = "needs Go and its yaml package"]
fn yaml_in_go() {
    let main = r#"package main
        import ("fmt"; "os"; "sort"; "gopkg.in/yaml.v3")
        func main() {
            var value map[string]interface{}
            fmt.Println(yaml.Unmarshal([]byte(os.Args[1]), &value))
            sort.Slice(os.Args, func(i, j int) bool { defer fmt.Println(i); return i < j })
            fmt.Println(yaml.Marshal(value))
        }"#;
    let build = r#"export GO111MODULE=off CGO_ENABLED=0 GOPATH=/usr/share/gocode GOCACHE="$PWD/cache"
        go build -gcflags='gopkg.in/...=-N -l' -gcflags='-N -l' -o slow main.go
        go build -o fast main.go"#;
    holds(&[("main.go", main)], build, &[("var emitter\n", "var other\n", "no variable emitter in")]);
}

#[test]
#[ignore = "needs GNAT"]
fn ada_with_its_temporaries() {
    let source = r#"with Ada.Text_IO, Ada.Command_Line;
        procedure Hello is
           function Name (Number : Integer) return String is
              Text : constant String := "n" & Integer'Image (Number);
           begin return Text & "!"; end Name;
        begin
           for I in 1 .. Ada.Command_Line.Argument_Count loop Ada.Text_IO.Put_Line (Name (I) & "?"); end loop;
        end Hello;"#;
    let build = "gcc -c -g hello.adb; mv hello.o slow; for level in 1 2; do gcc -c -g -O$level hello.adb; mv hello.o fast$level; done";
    holds(&[("hello.adb", source)], build, &[("var number\n", "var other\n", "no variable number in")]);
}

#[test]
#[ignore = "needs rustc"]
fn rust_with_namesakes_and_debug_assertions() {
    let source = r#"use std::collections::{BTreeMap, HashMap};
        struct Meters(usize);
        struct Feet(usize);
        #[cfg(debug_assertions)] impl Drop for Feet { fn drop(&mut self) {} }
        impl From<usize> for Meters { #[inline(always)] fn from(length: usize) -> Self { Self(length * 7) } }
        impl From<usize> for Feet { fn from(count: usize) -> Self { println!("{count}"); Self(count) } }
        #[inline(always)] fn twice(word: &str) -> usize { std::hint::black_box(word).len() * 2 }
        #[inline(never)] fn lengths(words: &[String], measure: fn(&str) -> usize) -> BTreeMap<usize, &String> {
            words.iter().map(|each| (measure(each) + twice(each), each)).collect()
        }
        fn main() {
            let folded = Meters::from(2).0;
            let words: Vec<String> = std::env::args().collect();
            let feet = Feet::from(words.len() + folded).0 + Meters::from(words.len()).0;
            let index: HashMap<_, _> = lengths(&words, str::len).into_iter().collect();
            println!("{feet} {index:?}");
        }"#;
    let lies = [
        ("var words\n", "var other\n", "no variable words in"),
        ("twice from a.rs:9", "twice from a.rs:8", "twice called from"),
    ];
    holds(&[("a.rs", source)], "rustc -g a.rs -o slow; rustc -g -O a.rs -o fast", &lies);
}

#[test]
#[ignore = "needs clang"]
fn codeview_with_lambdas_statics_and_initializers_against_dwarf() {
    let source = "int next(); void keep(int (*)(int));
        namespace shop { struct Stock { int count = next(); ~Stock() { next(); } } stock;
        static int ticket() { static int tickets; return tickets += next(); }
        int total(int base) {
            auto add = [&](int amount) { int sum = amount + base; return sum + ticket(); };
            keep([](int each) { return each + next(); });
            return add(1) + add(stock.count);
        } }";
    let build = "build() { clang++-22 --target=$1 $2 -c a.cc -o $3; }
        build x86_64-linux-gnu -g slow
        for level in 0 2; do build x86_64-pc-windows-msvc \"-g -O$level\" fast$level; done";
    holds(
        &[("a.cc", source)],
        build,
        &[
            ("var sum\n", "var other\n", "no variable sum in"),
            ("var tickets\n", "var other\n", "no variable tickets in"),
        ],
    );
}

#[test]
#[ignore = "needs g++ and clang"]
fn overloads_of_which_one_calls_through_a_pointer() {
    let source = "volatile int sink;
        static inline __attribute__((always_inline)) void store(int x) { sink = x; }
        __attribute__((noinline)) void run(int a) { store(a); }
        __attribute__((noinline)) void run(char c) { void (*through)(int) = store; through(c); }
        __attribute__((noinline)) void alone(int b) { store(b); }";
    for compiler in ["g++", "clang++-22"] {
        let build = format!("{compiler} -g -c a.cc -o slow; {compiler} -g -O2 -c a.cc -o fast");
        holds(&[("a.cc", source)], &build, &[("store from a.cc:5", "store from a.cc:6", "store called from a.cc:5")]);
    }
}
