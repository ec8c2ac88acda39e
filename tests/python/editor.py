"""What an editor does with a language server, on top of pytest-lsp's client.

Positions are worked out here with Python's own encoders, so they check the server's.
"""

import asyncio
import os
import re
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

# The codec of each encoding of positions, and the bytes in one of its units.
CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
LINE_END = re.compile("\r\n|\r|\n")
PATIENCE = 60


class Editor:
    """A client with the texts of its open buffers, by their URIs."""

    def __init__(self, client: LanguageClient, server: types.ServerCapabilities) -> None:
        self.client = client
        self.server = server
        self.texts: dict[str, str] = {}
        self.version = 0

    def width(self, text: str) -> int:
        """The columns that a text takes."""
        codec, unit = CODECS[self.server.position_encoding]
        return len(text.encode(codec)) // unit

    def position(self, before: str) -> types.Position:
        """The position after a text."""
        lines = LINE_END.split(before)
        return types.Position(len(lines) - 1, self.width(lines[-1]))

    def offset(self, text: str, position: types.Position) -> int:
        """The index of a position in a text."""
        start = [0, *(end.end() for end in LINE_END.finditer(text))][position.line]
        codec, unit = CODECS[self.server.position_encoding]
        return start + len(text[start:].encode(codec)[: position.character * unit].decode(codec))

    def under(self, text: str, where: types.Range) -> str:
        """The part of a text in a range."""
        return text[self.offset(text, where.start) : self.offset(text, where.end)]

    def at(self, uri: str, before: str) -> dict[str, object]:
        """The fields of a request whose cursor follows the last occurrence of some text."""
        text = self.texts[uri]
        position = self.position(text[: text.rindex(before) + len(before)])
        return {"text_document": types.TextDocumentIdentifier(uri), "position": position}

    def edited(self, uri: str, edits: list[types.TextEdit]) -> str:
        """A buffer's text after some edits."""
        text = original = self.texts[uri]
        for edit in sorted(edits, key=lambda it: it.range.start)[::-1]:
            start, end = (self.offset(original, it) for it in (edit.range.start, edit.range.end))
            text = text[:start] + edit.new_text + text[end:]
        return text

    async def until(self, is_done: Callable[[], object]) -> None:
        """Waits for the server."""
        async with asyncio.timeout(PATIENCE):
            while not is_done():
                await asyncio.sleep(0.01)

    async def put(self, uri: str, text: str, language: str = "") -> list[types.Diagnostic]:
        """Opens a buffer or changes its text, and gives its diagnostics."""
        self.version += 1
        self.client.diagnostics.pop(uri, None)
        if uri in self.texts:
            name = types.VersionedTextDocumentIdentifier(uri=uri, version=self.version)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(types.DidChangeTextDocumentParams(name, [change]))
        else:
            item = types.TextDocumentItem(uri, language, self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[uri] = text
        await self.until(lambda: uri in self.client.diagnostics)
        return list(self.client.diagnostics[uri])

    async def open(self, path: Path) -> list[types.Diagnostic]:
        """Opens a file, and gives its diagnostics."""
        return await self.put(path.as_uri(), path.read_bytes().decode())

    def close(self, uri: str) -> None:
        """Closes a buffer without saving it."""
        del self.texts[uri]
        name = types.TextDocumentIdentifier(uri)
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(name))

    def messages(self, uri: str) -> list[str]:
        """What is shown for a file now."""
        return [found.message for found in self.client.diagnostics.get(uri, [])]

    async def completions(self, uri: str, before: str) -> dict[str, types.TextEdit]:
        """The edit of each item, by the text that an editor compares with what is typed."""
        params = types.CompletionParams(**self.at(uri, before))
        answer = await self.client.text_document_completion_async(params)
        return {item.filter_text or item.label: item.text_edit for item in answer.items}

    async def hover(self, uri: str, before: str) -> types.Hover | None:
        """The hover at a cursor."""
        params = types.HoverParams(**self.at(uri, before))
        return await self.client.text_document_hover_async(params)

    async def definition(self, uri: str, before: str) -> types.Location | None:
        """Where the name at a cursor is defined."""
        params = types.DefinitionParams(**self.at(uri, before))
        return await self.client.text_document_definition_async(params)

    async def outline(self, uri: str) -> list[types.SymbolInformation]:
        """The symbols of a buffer."""
        params = types.DocumentSymbolParams(types.TextDocumentIdentifier(uri))
        return list(await self.client.text_document_document_symbol_async(params))

    async def fixes(self, uri: str, where: types.Range, *only: str) -> list[types.CodeAction]:
        """The actions for a range, perhaps of some kinds only."""
        context = types.CodeActionContext([], only=list(only) or None)
        params = types.CodeActionParams(types.TextDocumentIdentifier(uri), where, context)
        return list(await self.client.text_document_code_action_async(params))

    async def colours(self, uri: str) -> list[tuple[str, str]]:
        """The text and the type of each token."""
        params = types.SemanticTokensParams(types.TextDocumentIdentifier(uri))
        data = (await self.client.text_document_semantic_tokens_full_async(params)).data
        kinds = self.server.semantic_tokens_provider.legend.token_types
        tokens, line, column = [], 0, 0
        for down, right, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
            line, column = line + down, right + (0 if down else column)
            where = types.Range(types.Position(line, column), types.Position(line, column + length))
            tokens.append((self.under(self.texts[uri], where), kinds[kind]))
        return tokens


@asynccontextmanager
async def started(like: str = "neovim", encoding: str | None = None) -> AsyncIterator[Editor]:
    """A server whose client has the capabilities of a real editor, and offers one encoding or none."""
    client = await ClientServerConfig(server_command=[os.environ["BINDERY"], "lsp"]).start()
    abilities = client_capabilities(like)
    abilities.general = types.GeneralClientCapabilities(position_encodings=encoding and [encoding])
    try:
        answer = await client.initialize_session(types.InitializeParams(capabilities=abilities))
        assert answer.capabilities.position_encoding == (encoding or "utf-16")
        yield Editor(client, answer.capabilities)
    finally:
        await client.shutdown_session()
        await client.stop()
