-- The id that a message's sender gave it: MSH-10, Message-ID or a bundle's id. Empty where it has none, and null until the
-- gateway has read it from a message of an earlier release.
ALTER TABLE message ADD COLUMN control_id TEXT;
CREATE INDEX message_by_control_id ON message ${by_equality} (control_id) WHERE control_id IS NOT NULL;
CREATE INDEX message_to_index ON message (id) WHERE control_id IS NULL;

-- 1 for a delivery that an operator has had sent again.
ALTER TABLE delivery ADD COLUMN resent INTEGER NOT NULL DEFAULT 0;

-- The partner, for a try that failed.
ALTER TABLE delivery_try ADD COLUMN failed_for TEXT;
UPDATE delivery_try SET failed_for = (SELECT partner FROM delivery WHERE id = delivery_id)
  WHERE result NOT IN ('delivered', 'the mail server took it');
CREATE INDEX failed_try ON delivery_try (failed_for, at) WHERE failed_for IS NOT NULL;

-- When it last changed what the partner receives.
ALTER TABLE partner_way ADD COLUMN receives_since BIGINT NOT NULL DEFAULT 0;

-- What keeps a node from working as its files say.
CREATE TABLE config_fault (
  node    TEXT NOT NULL,
  subject TEXT NOT NULL,
  text    TEXT NOT NULL,
  PRIMARY KEY (node, subject)
);
