"""A MAID as a picture: circles for chance, squares for decisions and diamonds for utilities."""

import cmath
import math
from xml.etree.ElementTree import Element

from heptad.core.diagram import ChanceNode, Diagram
from heptad.core.dimensions import ABBREVIATIONS, spoken
from heptad.exports import svg

_NODE = 17.0


def maid_dot(diagram: Diagram) -> bytes:
    """For Graphviz. Dashed edges carry information, and solid ones lead to a utility."""
    colours = dict(zip(diagram.agents, svg.DIMENSION_COLOURS, strict=True))
    lines = ["digraph maid {", "  rankdir=LR; ranksep=3; node [fontname=Helvetica];"]
    for agent, colour in colours.items():
        style = f'color="{colour}", penwidth=3'
        lines += [
            f'  "D {agent}" [shape=square, label="D {ABBREVIATIONS[agent]}", {style}];',
            f'  "U {agent}" [shape=diamond, label="U {ABBREVIATIONS[agent]}", {style}];',
            f'  "D {agent}" -> "U {agent}";',
        ]
    for node in diagram.chance_nodes:
        lines.append(f'  "{node.name}" [shape=circle, tooltip="{" ".join(node.members)}"];')
        lines += (
            f'  "{node.name}" -> "D {agent}" [style=dashed, color="{colours[agent]}"];'
            for agent in node.serves
        )
    return "\n".join([*lines, "}", ""]).encode()


def maid_svg(diagram: Diagram) -> bytes:
    """Chance nodes on the rim, each near the agents that it serves, so no layout tool is needed."""
    turns = {agent: at / len(diagram.agents) for at, agent in enumerate(diagram.agents)}
    colours = dict(zip(diagram.agents, svg.DIMENSION_COLOURS, strict=True))
    rim = max(270.0, len(diagram.chance_nodes) * (2 * _NODE + 5) / (2 * math.pi))
    scale, edge = rim / 270, rim + 40
    title = f"MAID with {diagram.vertices} vertices and {diagram.edges} edges"
    root = svg.canvas(-edge, -edge - 30 * scale, 2 * edge, 2 * edge + 80 * scale, title)
    svg.add(root, "text", title, y=-edge - 6 * scale, text_anchor="middle", font_size=15 * scale)
    edges, nodes = svg.add(root, "g"), svg.add(root, "g", text_anchor="middle")
    heads = {a: svg.arrow_marker(root, f"head-{a}", colour) for a, colour in colours.items()}
    decisions = {agent: svg.polar(0.58 * rim, turn) for agent, turn in turns.items()}

    def bearing(node: ChanceNode) -> float:
        pull = sum(cmath.rect(1, 2 * math.pi * turns[agent]) for agent in node.serves)
        return round(cmath.phase(pull) / (2 * math.pi) % 1, 9)

    for at, node in enumerate(sorted(diagram.chance_nodes, key=bearing)):
        place = svg.polar(rim, at / len(diagram.chance_nodes))
        for agent in node.serves:
            line = _edge(edges, place, decisions[agent], 27 * scale, colours[agent], heads[agent])
            line.attrib |= {"stroke-dasharray": "4 3", "opacity": "0.55"}
        _chance(nodes, node, place, [colours[agent] for agent in node.serves])
    for at, (agent, turn) in enumerate(turns.items()):
        utility, colour = svg.polar(0.28 * rim, turn), colours[agent]
        line = _edge(edges, decisions[agent], utility, 25 * scale, colour, heads[agent])
        line.set("stroke-width", f"{1.6 * scale:.1f}")
        _agent(nodes, f"D {ABBREVIATIONS[agent]}", decisions[agent], 1 / 8, scale, colour)
        _agent(nodes, f"U {ABBREVIATIONS[agent]}", utility, 0, scale, colour)
        key = f"{ABBREVIATIONS[agent]}: {spoken(agent)}"
        x, y = (at % 4 - 1.5) * 140 * scale, edge + (14 + at // 4 * 18) * scale
        svg.add(nodes, "text", key, x=x, y=y, font_size=12 * scale, fill=colour, font_weight=600)
    return svg.document(root)


def _edge(
    parent: Element, start: svg.Point, end: svg.Point, gap: float, colour: str, head: str
) -> Element:
    share = 1 - gap / math.dist(start, end)
    tip = (start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share)
    return svg.add(
        parent, "polyline", points=svg.points([start, tip]), stroke=colour, marker_end=head
    )


def _chance(parent: Element, node: ChanceNode, place: svg.Point, colours: list[str]) -> None:
    """The outline has one arc for each agent that the node serves."""
    group = svg.add(parent, "g", transform=f"translate({place[0]:.1f} {place[1]:.1f})")
    svg.add(group, "title", " ".join(node.members))
    svg.add(group, "circle", r=_NODE, fill="white", stroke="#d5dae1")
    around = 2 * math.pi * _NODE
    for at, colour in enumerate(colours):
        arc = around / len(colours)
        dashes = {"stroke_dasharray": f"{arc:.2f} {around:.2f}", "stroke_dashoffset": -at * arc}
        svg.add(
            group, "circle", None, r=_NODE, fill="none", stroke=colour, stroke_width=3, **dashes
        )
    is_cluster = node.members != (node.name,)
    label = f"n={len(node.members)}" if is_cluster else node.name
    svg.add(group, "text", label, y=3, font_size=9)


def _agent(
    parent: Element, label: str, place: svg.Point, turn: float, scale: float, colour: str
) -> None:
    """A square, or the same stood on its corner."""
    group = svg.add(
        parent, "g", transform=f"translate({place[0]:.1f} {place[1]:.1f}) scale({scale:.2f})"
    )
    corners = svg.points(svg.polar(25, turn + quarter / 4) for quarter in range(4))
    svg.add(group, "polygon", points=corners, fill="white", stroke=colour, stroke_width=2.5)
    svg.add(group, "text", label, y=4, font_size=11, font_weight=600)
