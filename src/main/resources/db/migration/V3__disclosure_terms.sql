-- What each partner was set to receive at the last start; empty for everything.
ALTER TABLE partner_way ADD COLUMN receives TEXT NOT NULL DEFAULT '';

-- Procedures can be searched by more than their id.
UPDATE hosted_resource SET indexed = 0 WHERE type = 'Procedure';
