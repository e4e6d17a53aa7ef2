"""Nodes and links taken out of service. They keep what they carry and take nothing new."""

from typing import Any

from vnesim.model import fields
from vnesim.model.errors import InputError, shown, unknown
from vnesim.model.substrate import Substrate
from vnesim.service.desk import Desk

Element = tuple[str, int]  # "node" or "link", and its position


def element(substrate: Substrate, body: object) -> Element:
    """What `{"node": id}` or `{"link": [id, id]}` names. Raises InputError."""
    if not isinstance(body, dict) or list(body) not in (["node"], ["link"]):
        raise InputError(f'expected {{"node": ID}} or {{"link": [ID, ID]}}, got {shown(body)}')
    if "node" in body:
        return "node", _node(substrate, body["node"], "node")
    if not isinstance(body["link"], list) or len(body["link"]) != 2:
        raise InputError(f"link: expected the ids of its two ends, got {shown(body['link'])}")
    source, target = (_node(substrate, end, "link") for end in body["link"])
    if (source, target) not in substrate.link_index:
        raise InputError(f"link: none joins {shown(body['link'][0])} and {shown(body['link'][1])}")
    return "link", substrate.link_index[source, target]


def _node(substrate: Substrate, name: object, place: str) -> int:
    node = fields.identifier(name, place)
    if str(node) not in substrate._host_named:
        raise InputError(f"{place}: {unknown('node', node, substrate.node_ids)}")
    return substrate._host_named[str(node)]


class Drains:
    """Made after the desk has restored its reservations, some of which may lie on what is drained."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._substrate = desk.controller.substrate
        self._apply({element(self._substrate, stored) for stored in desk.store.fact("drains") or ()})

    def change(self, which: Element, drained: bool) -> dict[str, Any]:
        """Drain or restore. Only the writer's thread calls this."""
        self._desk.tidy()
        after = self._drained | {which} if drained else self._drained - {which}
        self._desk.store.set_fact("drains", [self._named(each) for each in sorted(after)])
        self._apply(after)
        return self._reports([which])[0]

    def listed(self) -> list[dict[str, Any]]:
        return self._reports(sorted(self._drained))

    def _apply(self, drained: set[Element]) -> None:
        ledger = self._desk.controller.ledger
        # New sets, since readers may hold the old ones.
        self._drained = drained
        ledger.drained_nodes = {position for kind, position in drained if kind == "node"}
        ledger.drained_links = {position for kind, position in drained if kind == "link"}
        self._desk.publish()

    def _reports(self, elements: list[Element]) -> list[dict[str, Any]]:
        active, drained = self._desk.controller.active.copy().values(), self._drained
        users: dict[Element, list[object]] = {which: [] for which in elements}
        for decision in active:
            embedding, usage = decision.answer.embedding, decision.usage
            assert embedding is not None and usage is not None
            # A request is on a node that one of its paths only passes through, too.
            nodes = set(embedding.hosts).union(*embedding.paths)
            used = {("node", node) for node in nodes} | {("link", link) for link in usage.links}
            for which in users.keys() & used:
                users[which].append(decision.request.id)
        return [self._named(which) | {"drained": which in drained, "requests": ids} for which, ids in users.items()]

    def _named(self, which: Element) -> dict[str, Any]:
        (kind, position), ids = which, self._substrate.node_ids
        if kind == "node":
            return {"node": ids[position]}
        return {"link": [ids[end] for end in self._substrate.link_ends[position].tolist()]}
