package io.referralgateway.config;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.referralgateway.format.direct.payload.ReferrerMail;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.FieldValues;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.FieldPath;
import io.referralgateway.format.mapping.RecipientRule;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.usecase.SdohDomains;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.instance.model.api.IBase;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** What a request has for the subject of a {@link RecipientRule}'s condition. */
final class RequestValues {
  private final Supplier<ResourceSet> content;
  private final Supplier<Optional<V2Message>> message;

  RequestValues(Request request) {
    content = Suppliers.memoize(() -> request.content().open());
    message =
        Suppliers.memoize(
            () ->
                Optional.of(
                        request.format() == Format.HL7V2
                            ? request.referrerView()
                            : ReferrerMail.of(request).v2())
                    .filter(text -> !text.isEmpty())
                    .map(Er7Codec::parse));
  }

  List<String> needs(SdohDomains domains) {
    ServiceRequest request = content.get().only(ServiceRequest.class);
    List<String> stated = SdohDomains.stated(request);
    return stated.isEmpty()
        ? domains.of(
            request, new ClinicalContent(Content.of(content.get()), Instant.now()).statements())
        : stated;
  }

  Stream<String> of(String subject) {
    Optional<FieldPath> field = FieldPath.parse(subject);
    if (field.isPresent()) {
      return message.get().stream().flatMap(found -> FieldValues.of(found.segments(), field.get()));
    }
    Stream<String> values =
        requireNonNull(
                RecipientRule.SUBJECTS.getOrDefault(
                    subject.toLowerCase(Locale.ROOT), List.of(subject)))
            .stream()
            .flatMap(path -> Fhir.context().newTerser().getValues(holderOf(path), path).stream())
            .flatMap(this::words);
    // A rule for a ZIP code also holds for its ZIP+4.
    return subject.equalsIgnoreCase("postal-code")
        ? values.flatMap(code -> Stream.of(code, code.replaceFirst("^(\\d{5})-?\\d{4}$", "$1")))
        : values;
  }

  /**
   * The patient with only the address that holds now, so that a former one chooses no recipient.
   */
  private Resource holderOf(String path) {
    ServiceRequest request = content.get().only(ServiceRequest.class);
    if (!path.startsWith("Patient")) {
      return request;
    }
    Patient patient =
        content.get().find(request.getSubject(), Patient.class).orElseGet(Patient::new);
    CurrentValues.sort(patient, Instant.now());
    return patient
        .copy()
        .setAddress(
            patient.getAddress().stream()
                .filter(address -> address.getUse() != Address.AddressUse.OLD)
                .limit(1)
                .toList());
  }

  private Stream<String> words(IBase value) {
    if (value instanceof CodeableConcept concept) {
      return Stream.concat(
          Stream.ofNullable(concept.getText()), concept.getCoding().stream().flatMap(this::words));
    }
    if (value instanceof Coding coding) {
      return Stream.of(
              coding.getCode(), coding.getDisplay(), coding.getSystem() + "|" + coding.getCode())
          .filter(Objects::nonNull);
    }
    if (value instanceof Reference link) {
      return content.get().find(link, Condition.class).stream()
          .filter(
              problem ->
                  problem.getVerificationStatus().getCoding().stream()
                      .noneMatch(
                          status ->
                              "refuted".equals(status.getCode())
                                  || "entered-in-error".equals(status.getCode())))
          .flatMap(problem -> words(problem.getCode()));
    }
    return value instanceof PrimitiveType<?> plain
        ? Stream.ofNullable(plain.getValueAsString())
        : Stream.empty();
  }
}
