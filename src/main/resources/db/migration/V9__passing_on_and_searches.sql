-- For a referral that goes back to one that was passed on: that first referral, and the last of its steps that this one has taken account of.
ALTER TABLE referral ADD COLUMN first_id ${sorted};
ALTER TABLE referral ADD COLUMN first_step INTEGER;
UPDATE referral SET
  first_id = origin_id,
  first_step = (SELECT COALESCE(MAX(number), 0) FROM step WHERE referral_id = referral.origin_id AND at <= referral.created_at)
WHERE origin_id IS NOT NULL AND origin_kind = 'PASSED_ON';
CREATE INDEX referral_passed_on ON referral (referrer, first_id) WHERE first_id IS NOT NULL AND closed_at IS NULL;

-- A link stops working when the account that made it loses the right to.
ALTER TABLE account_link ADD COLUMN made_by TEXT NOT NULL DEFAULT '';
UPDATE account_link SET made_by = COALESCE(
  (SELECT MAX(actor) FROM audit WHERE at >= made_at AND at < made_at + 60000 AND action = 'invited ' || account_link.name), '');
DELETE FROM account_link WHERE made_by IN (SELECT name FROM account WHERE disabled = 1);

-- The words by which a refused message is found, folded as in referral_term.
CREATE TABLE message_term (
  term       ${sorted} NOT NULL,
  message_id ${sorted} NOT NULL REFERENCES message (id) ON DELETE CASCADE,
  PRIMARY KEY (term, message_id)
) ${keyed};
CREATE INDEX term_by_message ON message_term (message_id);
INSERT INTO message_term (term, message_id)
  SELECT LOWER(SUBSTR(about_number, 1, 200)), id FROM message WHERE about_number IS NOT NULL AND about_number <> ''
  UNION SELECT LOWER(SUBSTR(about_patient, 1, 200)), id FROM message WHERE about_number IS NOT NULL AND about_patient <> '';

-- Searches ignore apostrophes, and the letter case of a sender's id.
INSERT INTO referral_term (term, referral_id)
  SELECT DISTINCT REPLACE(REPLACE(term, '''', ''), '’', ''), referral_id FROM referral_term WHERE term LIKE '%''%' OR term LIKE '%’%'
  ON CONFLICT DO NOTHING;
DELETE FROM referral_term WHERE term LIKE '%''%' OR term LIKE '%’%';
DROP INDEX message_by_control_id;
CREATE INDEX message_by_control_id ON message ${by_equality} (LOWER(control_id)) WHERE control_id IS NOT NULL;
