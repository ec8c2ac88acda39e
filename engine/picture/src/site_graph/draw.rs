//! Draws an arranged site graph.

use super::route::route;
use super::shape::{
    AGENT_FONT, BADGE_HEIGHT, Figure, PILL_RADIUS, Pill, SITE_FONT, STATE_FONT, STUB_LENGTH,
    agent_name,
};
use super::{Agent, Emphasis, SiteGraph, Stub};
use crate::finder::distinct_names;
use crate::{Canvas, Colour, Group, Path, Rect, Style};

/// With more bonds than this, they are not bent around agents.
const MAX_ROUTED: usize = 400;

/// Draws the bonds, and over them each agent as its figure says.
pub fn draw(canvas: &mut Canvas, graph: &SiteGraph, figures: &[Figure]) {
    let areas: Vec<Rect> = figures.iter().map(Figure::area).collect();
    areas.iter().for_each(|&area| canvas.include(area));
    let obstacles = if graph.bonds.len() <= MAX_ROUTED { &areas[..] } else { &[] };
    for bond in &graph.bonds {
        let [start, first, second, end] = route(figures, obstacles, bond.ends);
        let path = Path::new(start).curve(first, second, end);
        let style = match bond.emphasis {
            Emphasis::Absent | Emphasis::Dimmed => {
                Style::stroke(Colour::Muted, 1.2).dashed().translucent(0.6)
            }
            Emphasis::Normal => Style::stroke(Colour::Muted, 1.6),
            Emphasis::Lit => Style::stroke(Colour::Accent, 2.0),
            Emphasis::Strong => Style::stroke(Colour::Accent, 3.4),
        };
        let (tooltip, action) = (bond.tooltip.clone(), bond.action.clone());
        canvas.group(Group { tooltip, action, ..Group::default() }, |canvas| {
            if bond.action.is_some() {
                canvas.path(&path, Style::stroke(Colour::Paper, 12.0).translucent(0.0));
            }
            canvas.path(&path, style);
        });
    }
    let names = distinct_names(graph.agents.iter().map(|agent| agent.name.clone()));
    for ((agent, figure), name) in graph.agents.iter().zip(figures).zip(names) {
        let (anchor, is_current) = (Some((name, figure.centre)), agent.emphasis >= Emphasis::Lit);
        let drag = agent.drag.clone().map(|key| (key, figure.centre));
        let is_dimmed = agent.emphasis <= Emphasis::Dimmed;
        canvas.group(Group { drag, is_dimmed, anchor, is_current, ..Group::default() }, |canvas| {
            draw_body(canvas, agent, figure);
            if agent.emphasis != Emphasis::Absent {
                (0..agent.sites.len()).for_each(|site| draw_site(canvas, agent, figure, site));
            }
        });
    }
}

fn draw_body(canvas: &mut Canvas, agent: &Agent, figure: &Figure) {
    let (area, radius) = (figure.body_area(), figure.body.y / 2.0);
    let (tooltip, action) = (agent.tooltip.clone(), agent.action.clone());
    canvas.group(Group { tooltip, action, ..Group::default() }, |canvas| {
        if agent.emphasis == Emphasis::Absent {
            canvas.rect(area, radius, Style::stroke(Colour::Muted, 1.4).dashed());
            return;
        }
        if agent.emphasis >= Emphasis::Lit {
            let opacity = if agent.emphasis == Emphasis::Lit { 0.2 } else { 0.6 };
            canvas.rect(area, radius, Style::stroke(Colour::Accent, 9.0).translucent(opacity));
        }
        canvas.rect(area, radius, Style::tint(agent.colour, 0.26).outlined(agent.colour, 1.6));
        canvas.text(figure.centre, &agent_name(agent), AGENT_FONT);
    });
}

fn draw_site(canvas: &mut Canvas, agent: &Agent, figure: &Figure, index: usize) {
    let (site, area) = (&agent.sites[index], figure.site_area(index));
    let style = match site.emphasis {
        Emphasis::Absent => return,
        Emphasis::Dimmed => Style::fill(Colour::Paper).outlined(Colour::Line, 1.2),
        Emphasis::Normal => Style::fill(Colour::Paper).outlined(agent.colour, 1.2),
        Emphasis::Lit => Style::fill(Colour::Paper).outlined(Colour::Accent, 2.2),
        Emphasis::Strong => Style::tint(Colour::Accent, 0.22).outlined(Colour::Accent, 2.2),
    };
    let (tooltip, action) = (site.tooltip.clone(), site.action.clone());
    canvas.group(Group { tooltip, action, ..Group::default() }, |canvas| {
        draw_stub(canvas, figure, index, site.stub);
        canvas.rect(area, PILL_RADIUS, style);
        let Pill { name, badges, .. } = Pill::new(site);
        canvas.text(area.centre() + name.1, &name.0, SITE_FONT);
        for ((state, badge), (_, emphasis)) in badges.iter().zip(&site.states) {
            let (style, ink) = match emphasis {
                Emphasis::Absent | Emphasis::Dimmed => {
                    (Style::stroke(Colour::Line, 1.0).dashed(), Colour::Muted)
                }
                Emphasis::Normal => (Style::tint(agent.colour, 0.26), Colour::Ink),
                Emphasis::Lit => (Style::tint(Colour::Accent, 0.3), Colour::Ink),
                Emphasis::Strong => (Style::fill(Colour::Accent), Colour::Paper),
            };
            let badge = badge.moved(area.centre());
            canvas.rect(badge, BADGE_HEIGHT / 2.0, style);
            canvas.text(badge.centre(), state, STATE_FONT.colour(ink));
        }
    });
}

/// A free site ends in a crossbar, and one that is bound to something unnamed in a dot.
fn draw_stub(canvas: &mut Canvas, figure: &Figure, site: usize, stub: Stub) {
    if stub == Stub::None {
        return;
    }
    let (outward, stroke) = (figure.outward(site), Style::stroke(Colour::Muted, 1.5));
    let tip = figure.port(site, outward) + outward * STUB_LENGTH;
    canvas.line(figure.site_area(site).centre(), tip, stroke);
    if stub == Stub::Free {
        canvas.line(
            tip + outward.perpendicular() * 4.5,
            tip - outward.perpendicular() * 4.5,
            stroke,
        );
    } else {
        canvas.circle(tip, 3.0, Style::fill(Colour::Muted));
    }
}
