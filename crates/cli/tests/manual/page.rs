//! The pages of the manual, cut into paragraphs and blocks of code.

use std::{
    fs,
    path::{Path, PathBuf},
};

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub(crate) struct Page {
    /// The path from the workspace's root.
    pub(crate) name: String,
    pub(crate) blocks: Vec<Block>,
}

pub(crate) struct Block {
    /// The word after the opening fence. Prose has none.
    pub(crate) language: Option<String>,
    pub(crate) text: String,
}

impl Page {
    /// README.md and every page in docs/.
    pub(crate) fn all() -> Vec<Self> {
        let files = fs::read_dir(root().join("docs")).unwrap().map(|file| file.unwrap().file_name());
        let mut names: Vec<_> = files.map(|file| format!("docs/{}", file.display())).collect();
        names.retain(|name| name.ends_with(".md"));
        names.push("README.md".to_owned());
        names.sort();
        names.iter().map(|name| Self::read(name)).collect()
    }

    pub(crate) fn read(name: &str) -> Self {
        Self::parse(name, &fs::read_to_string(root().join(name)).unwrap())
    }

    pub(crate) fn parse(name: &str, markdown: &str) -> Self {
        let (mut blocks, mut lines) = (Vec::new(), markdown.lines().map(str::trim_end).peekable());
        let is_fence = |line: &str| line.trim_start().starts_with("```");
        while let Some(first) = lines.next() {
            if is_fence(first) {
                let text = lines.by_ref().take_while(|line| !is_fence(line)).collect::<Vec<_>>().join("\n");
                blocks.push(Block { language: Some(first.trim_start()[3..].to_owned()), text });
            } else if !first.is_empty() {
                let mut text = first.to_owned();
                while let Some(line) = lines.next_if(|line| !line.is_empty() && !is_fence(line)) {
                    text.extend(["\n", line]);
                }
                blocks.push(Block { language: None, text });
            }
        }
        Self { name: name.to_owned(), blocks }
    }

    pub(crate) fn prose(&self) -> impl Iterator<Item = &str> {
        self.blocks.iter().filter(|block| block.language.is_none()).map(|block| block.text.as_str())
    }
}

impl Block {
    pub(crate) fn is(&self, language: &str) -> bool {
        self.language.as_deref() == Some(language)
    }
}
