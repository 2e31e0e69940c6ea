/** FHIR in and out: messages, transactions, hosted Tasks, polling and webhooks. */
@NullMarked
package io.referralgateway.channel.fhir;

import org.jspecify.annotations.NullMarked;
