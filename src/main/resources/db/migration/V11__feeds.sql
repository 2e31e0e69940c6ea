-- How much of a partner's feed concerned no referral, by message type and by the code of the order or document.
CREATE TABLE passed_over (
  partner  TEXT NOT NULL,
  type     TEXT NOT NULL,
  code     TEXT NOT NULL,
  words    TEXT NOT NULL,
  messages BIGINT NOT NULL,
  last_at  BIGINT NOT NULL,
  PRIMARY KEY (partner, type, code)
);

CREATE INDEX passed_over_by_time ON passed_over (partner, last_at);
