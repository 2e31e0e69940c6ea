package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.Step;
import java.util.List;
import org.hl7.fhir.r4.model.Reference;

/** The feedback of one step, as resources of the draft. */
public record FeedbackResources(Step step, List<Reference> items) {}
