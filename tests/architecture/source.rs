//! Reads the modules of `src/`, with their imports and the types that they declare.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;
use syn::visit::{self, Visit};
use syn::{Item, ItemUse, UseTree};

type ItemPath = Vec<String>;

#[derive(Default)]
pub struct Module {
    pub path: ItemPath,
    /// That of its file. It is empty for a module that is written inside another's file.
    pub text: String,
    pub types: Vec<String>,
    /// The module that declares each item which this one imports.
    pub imports: Vec<ItemPath>,
    /// The same imports as the source spells them.
    written: Vec<ItemPath>,
    inner: Vec<Module>,
}

impl Module {
    pub fn name(&self) -> String {
        self.path.join("::")
    }

    pub fn is_test(&self) -> bool {
        self.path.iter().any(|part| part == "tests")
    }

    fn add_use_tree(&mut self, prefix: &[String], tree: &UseTree) {
        match tree {
            UseTree::Path(path) => self.add_use_tree(&child(prefix, &path.ident), &path.tree),
            UseTree::Name(name) => self.written.push(child(prefix, &name.ident)),
            UseTree::Rename(rename) => self.written.push(child(prefix, &rename.ident)),
            UseTree::Glob(_) => self.written.push(prefix.to_vec()),
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use_tree(prefix, tree);
                }
            }
        }
    }
}

fn child(parent: &[String], name: impl ToString) -> ItemPath {
    [parent, &[name.to_string()]].concat()
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Mod(inner) if inner.content.is_some() => {
                let mut module = Self { path: child(&self.path, &inner.ident), ..Self::default() };
                visit::visit_item_mod(&mut module, inner);
                return self.inner.push(module);
            }
            Item::Struct(declared) => self.types.push(declared.ident.to_string()),
            Item::Enum(declared) => self.types.push(declared.ident.to_string()),
            Item::Trait(declared) => self.types.push(declared.ident.to_string()),
            Item::Type(declared) => self.types.push(declared.ident.to_string()),
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_item_use(&mut self, declaration: &ItemUse) {
        self.add_use_tree(&[], &declaration.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let parts: ItemPath = path.segments.iter().map(|part| part.ident.to_string()).collect();
        if parts.len() > 1 && (parts[0] == "crate" || parts[0] == "super") {
            self.written.push(parts);
        }
        visit::visit_path(self, path);
    }
}

fn read_folder(folder: &Path, parent: &[String], found: &mut Vec<Module>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let file = entry.unwrap().path();
        let stem = file.file_stem().unwrap().to_string_lossy();
        let is_parent = ["mod", "lib"].contains(&&*stem);
        let path = if is_parent { parent.to_vec() } else { child(parent, &stem) };
        if file.is_dir() {
            read_folder(&file, &path, found);
        } else if file.extension().is_some_and(|extension| extension == "rs") && stem != "main" {
            let text = std::fs::read_to_string(&file).unwrap();
            let syntax = syn::parse_file(&text).unwrap();
            let mut module = Module { path, text, ..Module::default() };
            module.visit_file(&syntax);
            found.append(&mut module.inner);
            found.push(module);
        }
    }
}

/// The module that declares the item which the module `from` calls `path`, following re-exports.
/// `None` for an item of another crate.
fn resolve(
    written: &BTreeMap<ItemPath, Vec<ItemPath>>,
    from: &[String],
    path: &[String],
) -> Option<ItemPath> {
    let mut here = from.to_vec();
    for (depth, part) in path.iter().enumerate() {
        if part == "crate" {
            here.clear();
        } else if part == "super" {
            here.pop();
        } else if written.contains_key(&child(&here, part)) {
            here.push(part.clone());
        } else if depth == 0 {
            return None;
        } else {
            let re_export =
                written[&here].iter().find(|other| other.last() == Some(part) && *other != path);
            return re_export.and_then(|other| resolve(written, &here, other)).or(Some(here));
        }
    }
    Some(here)
}

/// Read once for all the tests.
pub fn modules() -> &'static [Module] {
    static MODULES: LazyLock<Vec<Module>> = LazyLock::new(read_modules);
    &MODULES
}

fn read_modules() -> Vec<Module> {
    let mut modules = Vec::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut modules);
    let written = modules.iter().map(|own| (own.path.clone(), own.written.clone())).collect();
    for Module { path, written: own, imports, .. } in &mut modules {
        *imports = own.iter().filter_map(|item| resolve(&written, path, item)).collect();
    }
    modules
}
