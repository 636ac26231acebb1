-- One graph, stored twice: with its terms in the triples, and with a table of values.
CREATE TABLE triples (
  s VARCHAR(200) NOT NULL, p VARCHAR(200) NOT NULL, o VARCHAR(200) NOT NULL, kind VARCHAR(10) NOT NULL,
  PRIMARY KEY (s, p, o, kind)
);
CREATE INDEX triples_by_object ON triples (p, o);

INSERT INTO triples VALUES
  ('http://example.org/ada', 'http://example.org/name', 'Ada', 'string'),
  ('http://example.org/ada', 'http://example.org/nick', 'Countess', 'string'),
  ('http://example.org/ada', 'http://example.org/knows', 'http://example.org/charles', 'iri'),
  ('http://example.org/ada', 'http://example.org/born', '1815', 'integer'),
  ('http://example.org/charles', 'http://example.org/name', 'Charles', 'string'),
  ('http://example.org/charles', 'http://example.org/knows', 'http://example.org/ada', 'iri'),
  ('http://example.org/charles', 'http://example.org/knows', 'http://example.org/mary', 'iri'),
  ('http://example.org/mary', 'http://example.org/knows', 'http://example.org/ada', 'iri');

CREATE TABLE terms (id INTEGER PRIMARY KEY, spelling VARCHAR(200) NOT NULL, kind VARCHAR(10) NOT NULL, UNIQUE (spelling, kind));
CREATE TABLE statements (s INTEGER NOT NULL, p INTEGER NOT NULL, o INTEGER NOT NULL, PRIMARY KEY (s, p, o));
CREATE INDEX statements_by_object ON statements (p, o);

INSERT INTO terms SELECT ROW_NUMBER() OVER (ORDER BY o), o, kind
FROM (SELECT o, kind FROM triples UNION SELECT s, 'iri' FROM triples UNION SELECT p, 'iri' FROM triples) used;

INSERT INTO statements SELECT s.id, p.id, o.id FROM triples t
JOIN terms s ON s.spelling = t.s AND s.kind = 'iri'
JOIN terms p ON p.spelling = t.p AND p.kind = 'iri'
JOIN terms o ON o.spelling = t.o AND o.kind = t.kind;
