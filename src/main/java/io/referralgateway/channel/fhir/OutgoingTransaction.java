package io.referralgateway.channel.fhir;

import java.util.Map;
import org.hl7.fhir.r4.model.Bundle;

/**
 * What one try sends to a partner's own server.
 *
 * @param taskHasOurId the server has the Task, under the id that the gateway knows it by
 * @param created the gateway's key for each entry that the server is to give an id, by its place
 */
public record OutgoingTransaction(
    Bundle bundle, boolean taskHasOurId, Map<Integer, String> created) {}
