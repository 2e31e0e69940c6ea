-- A text that is compressed stands in its packed_ column, and its own column is then empty. See store.database.Packed.
ALTER TABLE revision ADD COLUMN packed_content ${bytes};
ALTER TABLE revision ADD COLUMN packed_referrer_view ${bytes};
ALTER TABLE step ADD COLUMN packed_feedback ${bytes};
ALTER TABLE delivery ADD COLUMN packed_findings ${bytes};
ALTER TABLE hosted_resource ADD COLUMN packed_body ${bytes};
ALTER TABLE hosted_version ADD COLUMN packed_body ${bytes};

-- The search terms are numbers. The next start makes them anew, and gives each older resource its number.
DROP TABLE hosted_term;
UPDATE hosted_resource SET indexed = 0 WHERE indexed = 1;
ALTER TABLE hosted_resource ADD COLUMN number BIGINT;
CREATE UNIQUE INDEX hosted_by_number ON hosted_resource (number);

CREATE TABLE hosted_term (
  resource BIGINT NOT NULL REFERENCES hosted_resource (number) ON DELETE CASCADE,
  term     BIGINT NOT NULL,         -- a digest of the partner, the type, the search parameter and its value
  at       BIGINT NOT NULL,         -- a date's time, whose term has no value; a digest of a code's system or a reference's type; or 0
  PRIMARY KEY (resource, term, at)
) ${keyed};
CREATE INDEX hosted_term_by_value ON hosted_term (term, at, resource);
