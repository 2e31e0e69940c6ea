package io.referralgateway.channel.fhir.api;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.rest.api.Constants;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.MethodNotAllowedException;
import ca.uhn.fhir.rest.server.exceptions.PayloadTooLargeException;
import ca.uhn.fhir.rest.server.exceptions.UnclassifiedServerFailureException;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.write.ResponseWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Meta;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/** Answers each entry of a batch as if it had come alone. */
record BatchProcessor(
    HostedResourceReader reader, TaskProvider tasks, Map<String, ReportProvider> reports) {
  private static final int MOST_ENTRIES = 100;
  private static final Pattern ADDRESS =
      Pattern.compile(
          "/?([A-Z][A-Za-z]+)(?:/([A-Za-z0-9.-]{1,64})(/_history(?:/([A-Za-z0-9.-]{1,64}))?)?)?/?(?:\\?(.*))?");

  /**
   * A batch that writes one Task and reads nothing is one message, like a bundle of any other type,
   * since its Task may link the other entries. A transaction comes here only if it writes nothing.
   */
  static boolean is(Bundle bundle) {
    long reading =
        bundle.getEntry().stream()
            .filter(entry -> entry.getRequest().getMethod() == Bundle.HTTPVerb.GET)
            .count();
    if (bundle.getType() == Bundle.BundleType.TRANSACTION) {
      return reading > 0 && reading == bundle.getEntry().size();
    }
    return bundle.getType() == Bundle.BundleType.BATCH
        && (reading > 0 || !new IncomingBundle(bundle.copy()).writes().isOne());
  }

  Bundle run(Partner partner, Bundle bundle) {
    if (bundle.getEntry().size() > MOST_ENTRIES) {
      throw new PayloadTooLargeException("a batch may have " + MOST_ENTRIES + " entries at most");
    }
    boolean whole = bundle.getType() == Bundle.BundleType.TRANSACTION;
    Bundle answers =
        new Bundle()
            .setType(
                whole ? Bundle.BundleType.TRANSACTIONRESPONSE : Bundle.BundleType.BATCHRESPONSE);
    boolean stopped = false;
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      Bundle.BundleEntryComponent answer = answers.addEntry();
      try {
        if (stopped && entry.getRequest().getMethod() != Bundle.HTTPVerb.GET) {
          throw new UnclassifiedServerFailureException(
              503,
              "an earlier entry could not be taken, so this one was not tried; send both again");
        }
        answer(partner, entry, answer);
      } catch (BaseServerResponseException failure) {
        stopped |= failure.getStatusCode() == 503;
        OperationOutcome outcome =
            failure.getOperationOutcome() instanceof OperationOutcome given
                ? given
                : ResponseWriter.outcome(
                    OperationOutcome.IssueType.PROCESSING, ErrorInterceptor.words(failure));
        if (whole) {
          throw new IntakeAdapter.RefusedWrite(
              new Answer(failure.getStatusCode(), Bytes.of(Fhir.json(outcome))));
        }
        answer.getResponse().setStatus(status(failure.getStatusCode())).setOutcome(outcome);
      }
    }
    return answers;
  }

  private void answer(
      Partner partner, Bundle.BundleEntryComponent entry, Bundle.BundleEntryComponent answer) {
    Bundle.BundleEntryRequestComponent request = entry.getRequest();
    Matcher address =
        ADDRESS.matcher(Fhir.text(request.getUrlElement()).replace(reader.base(), ""));
    if (!address.matches() || !FhirApi.SERVED.contains(address.group(1))) {
      throw new InvalidRequestException(
          "request.url: it names no type of resource that the gateway has");
    }
    UrlParameters parameters = UrlParameters.parse("?" + requireNonNullElse(address.group(5), ""));
    if (request.getMethod() == Bundle.HTTPVerb.GET) {
      Resource found = read(partner.id(), address, parameters);
      boolean unchanged = isUnchanged(found, request);
      HostedResourceReader.describe(
              answer.setResource(unchanged ? null : found).getResponse(), found)
          .setStatus(status(unchanged ? 304 : 200));
      return;
    }
    if (address.group(3) != null || request.hasIfNoneMatch() || request.hasIfModifiedSince()) {
      throw new InvalidRequestException(
          "a write takes no version in its url, and no condition but ifMatch and ifNoneExist");
    }
    Bytes body =
        entry.getResource() instanceof Binary patch && patch.hasData()
            ? new Bytes(patch.getData())
            : Bytes.of(entry.hasResource() ? Fhir.json(entry.getResource()) : "");
    MethodOutcome outcome =
        write(
            address.group(1),
            entry,
            new WriteRequest(
                partner,
                body,
                address.group(2),
                parameters,
                WriteRequest.version(request.getIfMatch()),
                request.getIfNoneExist()));
    answer
        .getResponse()
        .setStatus(status(Boolean.TRUE.equals(outcome.getCreated()) ? 201 : 200))
        .setLocation(outcome.getId().toUnqualified().getValue());
    Optional.ofNullable((Resource) outcome.getResource())
        .ifPresent(stored -> HostedResourceReader.describe(answer.getResponse(), stored));
  }

  private Resource read(String partner, Matcher address, UrlParameters parameters) {
    String type = address.group(1);
    if (address.group(2) == null && !type.equals("Binary")) {
      return reader.search(partner, type, parameters);
    }
    boolean isHistory = address.group(3) != null && address.group(4) == null;
    if (address.group(2) == null || (isHistory && !type.equals("Task"))) {
      throw new InvalidRequestException(
          "a Binary cannot be searched for, and only a Task has a history");
    }
    if (isHistory) {
      return reader.history(partner, address.group(2), parameters);
    }
    parameters.refuseAllBut();
    return reader.read(partner, new IdType(type, address.group(2), address.group(4)));
  }

  private MethodOutcome write(
      String type, Bundle.BundleEntryComponent entry, WriteRequest request) {
    Bundle.HTTPVerb method = entry.getRequest().getMethod();
    Resource resource = entry.getResource();
    if (type.equals("Task") && method == Bundle.HTTPVerb.PATCH) {
      return tasks.patch(
          request,
          resource instanceof Binary patch ? Fhir.text(patch.getContentTypeElement()) : "");
    }
    ReportProvider ofType = reports.get(type);
    boolean creates = method == Bundle.HTTPVerb.POST && request.id() == null;
    if (resource != null
        && resource.fhirType().equals(type)
        && (creates || method == Bundle.HTTPVerb.PUT)) {
      if (resource instanceof Task task) {
        return creates ? tasks.create(request, task) : tasks.update(request, task);
      } else if (ofType != null) {
        return creates ? ofType.create(request, resource) : ofType.update(request, resource);
      }
    }
    throw new MethodNotAllowedException(
        "an entry of a batch is a GET, a PATCH of a Task, or a POST or PUT with a Task or a report"
            + " of its url's type");
  }

  private static boolean isUnchanged(Resource found, Bundle.BundleEntryRequestComponent request) {
    Meta meta = found.getMeta();
    return meta.hasVersionId()
        && (request.hasIfNoneMatch()
            ? meta.getVersionId().equals(WriteRequest.version(request.getIfNoneMatch()))
            : request.hasIfModifiedSince()
                && !meta.getLastUpdated()
                    .toInstant()
                    .isAfter(request.getIfModifiedSince().toInstant()));
  }

  private static String status(int code) {
    return Texts.join(
        " ", String.valueOf(code), Constants.HTTP_STATUS_NAMES.getOrDefault(code, ""));
  }
}
