package io.referralgateway.format.fhir.write;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.fhir.guide.BundlePacker;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.guide.Profiles;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.ResourceSet;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/**
 * Puts a referral's resources in the bundle that its partner's exchange calls for.
 *
 * @param id a UUID that stays the same on every try
 * @param ownBase the gateway's FHIR base, where it has one
 */
public record OutgoingBundle(String id, Instant at, @Nullable String ownBase) {

  Bundle pack(List<Resource> resources, Partner partner) {
    PartnerSettings.FhirLink link = partner.fhir().orElseThrow();
    String partnersBase =
        link.sendTo() == null ? null : link.sendTo().toString().replaceAll("/+$", "");
    Guide guide = Guides.of(partner);
    Bundle bundle =
        switch (link.exchange()) {
          case HOSTED ->
              BundlePacker.transaction(
                  id, ownBase != null ? ownBase : linkBase(partner), resources);
          case TRANSACTION, TASK ->
              BundlePacker.transaction(
                  id, partnersBase != null ? partnersBase : linkBase(partner), resources);
          case MESSAGE -> {
            MessageHeader header = header((Task) resources.get(0), partner, ownBase, partnersBase);
            header.setId(UUID.nameUUIDFromBytes((id + "/header").getBytes(UTF_8)).toString());
            Profiles.declare(header, guide);
            yield BundlePacker.selfContained(
                Bundle.BundleType.MESSAGE,
                id,
                at,
                linkBase(partner),
                Stream.concat(Stream.of(header), resources.stream()).toList());
          }
        };
    Profiles.declare(bundle, guide);
    return bundle;
  }

  /**
   * What the fullUrls of a message or a document start with, for a partner that wants relative
   * references; else null. A gateway without a FHIR API has no base, and then gives one that cannot
   * be anybody's (RFC 2606).
   */
  @Nullable String linkBase(Partner partner) {
    return partner.fhir().orElseThrow().references() == PartnerSettings.References.RELATIVE
        ? requireNonNullElse(ownBase, "http://referral-gateway.invalid/fhir")
        : null;
  }

  /** BSeR has this one event for requests, changes and feedback alike. */
  public static Coding referralEvent() {
    return new Coding(
        "http://terminology.hl7.org/CodeSystem/v2-0003", "I12", "REF/RRI - Patient referral");
  }

  private static MessageHeader header(
      Task task, Partner partner, @Nullable String source, @Nullable String destination) {
    MessageHeader header =
        new MessageHeader()
            .setEvent(referralEvent())
            .setSender(task.getRequester().copy())
            .addFocus(ResourceSet.referenceTo(task));
    header
        .addDestination()
        .setName(partner.organisation().name())
        .setEndpoint(destination)
        .setReceiver(task.getOwner().copy());
    header.getSource().setSoftware("Referral Gateway").setEndpoint(source);
    AbsentValue.ifEmpty(header.getDestinationFirstRep().getEndpointElement());
    AbsentValue.ifEmpty(header.getSource().getEndpointElement());
    return header;
  }
}
