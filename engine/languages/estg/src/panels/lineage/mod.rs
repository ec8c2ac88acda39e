//! The Lineage panel. It caches its layout and colours, so that zooming is quick.

mod drawing;
mod frame;
mod layout;
mod palette;

use std::collections::BTreeSet;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{self, Form, offer_rerun, set};
use bindery_base::number::significant;
use bindery_base::view::{Block, View, ViewRequest};

use self::drawing::TreeDrawing;
use self::frame::{Frame, Window};
use self::layout::{Layout, LayoutKey};
use self::palette::{ColourSource, Palette};
use super::{choose_element, choose_index, states};
use crate::export::Lineages;
use crate::options;
use crate::run::EstgRun;
use crate::tree::NodeId;

/// The key of the control that holds the visible part of the picture.
const WINDOW: &str = "window";

/// More founders than this are chosen by typing a number.
const MAX_LISTED_FOUNDERS: usize = 200;

#[derive(Default)]
pub struct Panel {
    cached: Option<(Layout, Palette)>,
}

impl Panel {
    pub fn view(&mut self, run: &EstgRun, request: &ViewRequest) -> View {
        let Some(lineages) = run.lineages() else {
            let (explanation, label) = ("This run records no tree.", "Repeat it with a tree");
            return offer_rerun(explanation, label, options::NO_TREE, false);
        };
        let mut form = Form::new(request);
        let roots = choose_founders(&mut form, lineages);
        let source = choose_colours(&mut form, lineages);
        let branches = [("all", "All branches"), ("living", "Ancestors of the living")];
        let hides_dead = form.choose_value("show", "Show", &branches) == "living";
        let zooms = [("rows", "Rows"), ("both", "Rows and time")];
        let zooms_time = form.choose_value("zoom", "Zoom", &zooms) == "both";
        // Node numbers differ from run to run, so each run has its own control for collapsed nodes.
        let collapse_key = format!("collapsed-{}-{}", run.settings.seed, run.settings.stream);
        let collapsed = collapsed_nodes(request.control(&collapse_key).unwrap_or_default());
        if !collapsed.is_empty() {
            form.button("Expand all", set(&collapse_key, ""));
        }
        form.button("Newick", form::download(format!("{}.newick", run.stem)));
        form.button("States as CSV", form::download(format!("{}.states.csv", run.stem)));

        let key = LayoutKey { nodes: lineages.tree.len(), collapsed, hides_dead };
        let (layout, palette) = self.prepare(lineages, key, source);
        let rows = roots.iter().map(|&root| f64::from(layout.clade(root).rows)).sum();
        if rows == 0.0 {
            return form.finish(vec![Block::Paragraph("Nothing of this lineage is alive.".into())]);
        }
        let window = Window::read(request.control(WINDOW), zooms_time);
        let frame = Frame::new(request.size, window, [run.start_time(), lineages.now], rows);
        let tree_drawing = TreeDrawing { lineages, layout, palette, collapse_key: &collapse_key };
        let mut blocks = vec![Block::Picture(tree_drawing.draw(frame, &roots))];
        blocks.extend(lineages.tree.cut_at.map(|time| {
            Block::Paragraph(format!(
                "The tree reached its limit at time {}.",
                significant(time, 6)
            ))
        }));
        form.finish(blocks)
    }

    fn prepare(
        &mut self,
        lineages: Lineages,
        key: LayoutKey,
        source: Option<ColourSource>,
    ) -> &(Layout, Palette) {
        let kept = self.cached.take().filter(|(layout, _)| layout.key.nodes == key.nodes);
        let (layout, palette) = kept.unzip();
        let layout = layout.filter(|it| it.key == key);
        let palette = palette.filter(|it| it.source == source);
        self.cached.insert((
            layout.unwrap_or_else(|| Layout::new(lineages, key)),
            palette.unwrap_or_else(|| Palette::new(lineages, source)),
        ))
    }
}

fn choose_founders(form: &mut Form, Lineages { tree, grammar, .. }: Lineages) -> Vec<NodeId> {
    let count = tree.founders().len();
    let mut founders: Vec<_> = tree.founders().collect();
    let groups = founders.chunk_by(|&a, &b| tree.species(a) == tree.species(b));
    let groups = groups.filter(|group| (2..count).contains(&group.len())).filter_map(|group| {
        let name = &grammar.species[tree.species(group[0])?.at()].name;
        Some((format!("all {name}"), format!("All {name}"), group))
    });
    let is_listed = (2..=MAX_LISTED_FOUNDERS).contains(&count);
    let singles = founders.chunks(1).take(if is_listed { count } else { 0 }).map(|single| {
        let name = tree.name(single[0], grammar);
        (name.clone(), name, single)
    });
    let all = ("all", "All", &founders[..]);
    founders = form.choose_item("founder", "Founder", all, groups.chain(singles)).to_vec();
    let typed = (count > MAX_LISTED_FOUNDERS)
        .then(|| choose_index(form, "founder-number", "Founder", count));
    typed.flatten().map_or(founders, |index| vec![NodeId::new(index)])
}

fn choose_colours(form: &mut Form, Lineages { grammar, .. }: Lineages) -> Option<ColourSource> {
    let by_state = states(grammar).map(|(state, name)| (name, name, Some(state)));
    let state = form.choose_item("color", "Colour", ("by species", "Species", None), by_state)?;
    Some((state, choose_element(form, grammar, state)))
}

fn collapsed_nodes(list: &str) -> BTreeSet<NodeId> {
    list.split(',').filter_map(|number| number.parse().ok().map(NodeId)).collect()
}

/// The states as CSV, or the tree of the chosen founders as Newick.
pub fn download(
    run: &EstgRun,
    request: &ViewRequest,
    name: &str,
) -> Option<Result<String, Diagnostic>> {
    let lineages = run.lineages()?;
    let roots = choose_founders(&mut Form::new(request), lineages);
    let mut newick = String::new();
    Some(match name.ends_with(".csv") {
        true => run.states_csv(),
        false => lineages.newick(&roots, &mut newick).map(|()| newick),
    })
}
