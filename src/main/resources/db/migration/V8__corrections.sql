-- The referral that a refused message is about, as far as that could be read. See referral.diagnostics.MessageSubject.
ALTER TABLE message ADD COLUMN about_number TEXT;
ALTER TABLE message ADD COLUMN about_patient TEXT;
ALTER TABLE message ADD COLUMN about_cancellation INTEGER;
CREATE INDEX message_refused_about ON message ${by_equality} (about_number) WHERE about_number IS NOT NULL;

-- For a message that an operator had processed again: when it first came.
ALTER TABLE message ADD COLUMN first_received_at BIGINT;
