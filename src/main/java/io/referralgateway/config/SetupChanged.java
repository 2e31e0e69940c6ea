package io.referralgateway.config;

import io.referralgateway.config.settings.Settings;

/**
 * Published once an edited file is in force, also if only a certificate has been renewed.
 *
 * @param edited all that the file now says, of which most takes effect only at a start
 */
public record SetupChanged(Settings edited) {}
