-- These types have search parameters that they did not have.
UPDATE hosted_resource SET indexed = 0 WHERE type IN (
  'Condition', 'Consent', 'Goal', 'HealthcareService', 'Observation', 'PractitionerRole', 'QuestionnaireResponse', 'ServiceRequest');

-- How many notifications a topic-based Subscription has had.
ALTER TABLE hosted_resource ADD COLUMN events BIGINT;

-- Until when a partner has asked, with Retry-After, not to be called.
CREATE TABLE retry_after (
  partner TEXT NOT NULL,
  lane    TEXT NOT NULL,
  ends_at BIGINT NOT NULL,
  PRIMARY KEY (partner, lane)
);
