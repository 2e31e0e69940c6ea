package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Interceptor;
import ca.uhn.fhir.interceptor.api.Pointcut;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.api.server.ResponseDetails;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.Multimap;
import io.referralgateway.channel.fhir.HostedConsent;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.patient.DisclosureStore;
import jakarta.servlet.http.HttpServletRequest;
import java.util.stream.Stream;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * Sees that a partner reads only what the consent still covers, and records what it is about to be
 * shown.
 */
@Interceptor
public final class ReadAudit {
  private final HostedStore hosted;
  private final HostedConsent consent;
  private final DisclosureStore disclosures;

  ReadAudit(HostedStore hosted, HostedConsent consent, DisclosureStore disclosures) {
    this.hosted = hosted;
    this.consent = consent;
    this.disclosures = disclosures;
  }

  @Hook(Pointcut.SERVER_INCOMING_REQUEST_POST_PROCESSED)
  public void applyConsent(RequestDetails request, HttpServletRequest http) {
    if (http.getUserPrincipal() != null) {
      consent.applyTo(IntakeAdapter.partnerId(request));
    }
  }

  @Hook(Pointcut.SERVER_OUTGOING_RESPONSE)
  public void record(RequestDetails request, HttpServletRequest http, ResponseDetails response) {
    boolean isRead = http.getMethod().equals("GET") || isList(response.getResponseResource());
    if (isRead
        && http.getUserPrincipal() != null
        && response.getResponseResource() instanceof Resource resource) {
      String partner = IntakeAdapter.partnerId(request);
      Multimap<String, String> types = HashMultimap.create();
      within(resource)
          .filter(each -> each.getIdPart() != null)
          .forEach(
              each ->
                  hosted
                      .referralOf(partner, each.fhirType(), each.getIdPart())
                      .ifPresent(id -> types.put(id, each.fhirType())));
      disclosures.hosted(partner, "read it by the FHIR API", types);
    }
  }

  private static Stream<Resource> within(Resource resource) {
    return isList(resource)
        ? ((Bundle) resource)
            .getEntry().stream()
                .filter(Bundle.BundleEntryComponent::hasResource)
                .flatMap(entry -> within(entry.getResource()))
        : Stream.of(resource);
  }

  private static boolean isList(@Nullable IBaseResource resource) {
    return resource instanceof Bundle bundle
        && Fhir.text(bundle.getTypeElement()).matches("searchset|history|.*-response");
  }
}
