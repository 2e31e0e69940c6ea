package io.referralgateway.web.inbox;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import io.referralgateway.channel.inbox.Addressing;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.channel.inbox.OnwardRequest;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.partner.listing.Needs;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.need.NoticeWay;
import io.referralgateway.referral.need.RequestPart;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import io.referralgateway.web.SearchForm;
import io.referralgateway.web.TypedForm;
import io.referralgateway.web.directory.ServiceSearch;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.stereotype.Component;
import org.springframework.ui.Model;

/**
 * The form that makes a referral for each need of a referral or a screening. Its fields end in
 * their need, such as {@code offer-food-insecurity}.
 */
@Component
@ConditionalOnWebApplication
final class NeedsForm {

  /**
   * What the referrals are made from.
   *
   * @param standings where each of its needs stands, in words
   * @param taken the needs for which none can be made now
   * @param entry gives what is committed for a need
   */
  record Source(
      Referral whole,
      boolean screened,
      Map<String, String> standings,
      Set<String> taken,
      Predicate<Offer> allowed,
      BiFunction<String, ReferralEvent, InboxIntake.Entry> entry) {}

  /** One need on the page. The two lists of offers are by their keys. */
  public record Section(
      String need,
      String name,
      String standing,
      boolean open,
      List<String> evidence,
      Map<String, String> suggested,
      Map<String, String> others) {}

  private record Planned(
      String need, TypedForm form, ReferralEvent.Requested event, OnwardPreview preview) {}

  private static final List<String> FIELDS = List.of("offer", "consent", "text");
  private static final String SHOWN = "shown";

  private final Setup setup;
  private final RecipientChoice recipients;
  private final ServiceSearch search;
  private final DeskNews news;
  private final DuplicateWarning duplicates;
  private final DisclosureGate gate;
  private final InboxIntake intake;

  NeedsForm(
      Setup setup,
      RecipientChoice recipients,
      ServiceSearch search,
      DeskNews news,
      DuplicateWarning duplicates,
      DisclosureGate gate,
      InboxIntake intake) {
    this.setup = setup;
    this.recipients = recipients;
    this.search = search;
    this.news = news;
    this.duplicates = duplicates;
    this.gate = gate;
    this.intake = intake;
  }

  /**
   * Makes the referrals, each in a commit of its own, and gives their number. It is 0 where the
   * page is to be shown again: with a preview, with faults, or with other suggestions.
   */
  int take(Staff staff, Source source, TypedForm form, Model model) {
    if (form.has("refresh")) {
      return 0;
    }
    RequestPart part = partOf(source);
    List<String> chosen =
        SdohDomains.ALL.stream().filter(need -> form.has("offer-" + need)).toList();
    form.require(!chosen.isEmpty(), "", "Choose a recipient for at least one need.");
    List<Planned> planned =
        chosen.stream()
            .filter(need -> gate.sentBy(staff.partner().id(), numberFor(form, need)).isEmpty())
            .flatMap(need -> plan(staff, source, part, form, need).stream())
            .toList();
    form.askAboutDoubts();
    if (form.isFaulty()) {
      return 0;
    }
    String digest =
        Digest.of(
            planned.stream()
                .map(each -> each.preview.digest() + new TreeMap<>(each.form.entered()))
                .toArray(String[]::new));
    if (!planned.isEmpty()
        && form.entered().containsKey(SHOWN)
        && !digest.equals(form.value(SHOWN))) {
      model
          .addAttribute("digest", digest)
          .addAttribute(
              "previews",
              planned.stream()
                  .collect(
                      ImmutableMap.toImmutableMap(
                          each -> SdohDomains.name(each.need), Planned::preview)));
      return 0;
    }
    for (Planned each : planned) {
      if (intake.send(staff, each.form, source.entry.apply(each.need, each.event)).isEmpty()) {
        showFaults(each.form, each.need, form);
      }
    }
    return form.isFaulty() ? 0 : chosen.size();
  }

  void fill(Staff staff, Source source, TypedForm form, Model model) {
    RequestPart part = partOf(source);
    List<String> needs =
        Streams.concat(
                source.standings.keySet().stream(),
                source.standings.isEmpty() ? part.needs().found().stream() : Stream.empty(),
                SdohDomains.ALL.stream()
                    .filter(
                        need ->
                            form.entered().containsKey("offer-" + need)
                                || need.equals(form.value("add"))))
            .distinct()
            .toList();
    Optional<NoticeWay> agreed =
        setup.needTables(source.whole.referrer()).answers().wayIn(source.whole.request().content());
    model
        .addAttribute(
            "sections",
            needs.stream().map(need -> section(staff, source, part, form, need)).toList())
        .addAttribute("extras", part.extras())
        .addAttribute("addable", Maps.filterKeys(Needs.all(), need -> !needs.contains(need)))
        .addAttribute("asksNotices", agreed.isEmpty() && !part.forbidsNotices())
        .addAttribute("typed", form)
        .addAttribute("formId", RecipientChoice.nextFormId(form));
  }

  static String madeInWords(int count) {
    return NumberWords.count(count, "referral is", "referrals are") + " made.";
  }

  private Optional<Planned> plan(
      Staff staff, Source source, RequestPart part, TypedForm whole, String need) {
    if (!whole.require(
        !source.taken.contains(need),
        "offer-" + need,
        SdohDomains.name(need) + ": somebody has already dealt with this need.")) {
      return Optional.empty();
    }
    String tick = "with-" + need + "-";
    Set<String> ticked =
        whole.entered().keySet().stream()
            .filter(field -> field.startsWith(tick))
            .map(field -> field.substring(tick.length()))
            .collect(Collectors.toCollection(TreeSet::new));
    Map<String, String> values =
        new HashMap<>(Maps.toMap(FIELDS, field -> whole.value(field + "-" + need)));
    values.putAll(
        Map.of(
            "form",
            whole.value("form") + need,
            "need",
            need,
            "with",
            String.join(" ", ticked),
            "notify",
            whole.value("notify")));
    TypedForm form = new TypedForm(whole.name(), values);
    // A referral's own agreement is read from it when a notice is due. A screening does not last
    // that long.
    Optional<NoticeWay> notices =
        NoticeWay.named(whole.value("notify"))
            .or(
                () ->
                    setup
                        .needTables(source.whole.referrer())
                        .answers()
                        .wayIn(source.whole.request().content())
                        .filter(unused -> source.screened));
    Optional<Planned> planned =
        RecipientChoice.read(
                form,
                recipients.options(staff, form, source.allowed),
                staff,
                numberFor(whole, need))
            .flatMap(
                addressing -> {
                  Request request =
                      new OnwardRequest(
                              source.whole.withRequest(part.cut(need, ticked, notices)),
                              Origin.Kind.PASSED_ON,
                              source.screened,
                              setup.directory())
                          .to(addressing, form.text("text"), null, staff.now());
                  return news.preview(staff, source.whole, addressing, request, form)
                      .map(
                          preview ->
                              new Planned(
                                  need,
                                  form,
                                  new ReferralEvent.Requested(addressing.number(), false, request),
                                  preview));
                });
    planned.ifPresent(
        found -> duplicates.check(staff, whole, "offer-" + need, found.event, source.whole.id()));
    showFaults(form, need, whole);
    return planned;
  }

  private Section section(
      Staff staff, Source source, RequestPart part, TypedForm form, String need) {
    boolean open = !source.taken.contains(need);
    Map<String, String> suggested = new LinkedHashMap<>();
    Map<String, String> others = new LinkedHashMap<>();
    if (open) {
      for (ServiceSearch.Hit hit : suggestions(staff, source, need, form.line("find-" + need))) {
        String remark =
            Texts.join(
                ", ",
                hit.noCapacity() == null ? hit.facts().capacity() : "no capacity for now",
                Texts.labelled("usually answers in ", hit.usualAnswer()));
        hit.offers().forEach(offer -> suggested.put(offer.key(), words(offer, remark)));
      }
      recipients
          .options(
              staff,
              new TypedForm("", Map.of("offer", form.value("offer-" + need))),
              source.allowed)
          .stream()
          .filter(option -> !suggested.containsKey(option.offer().key()))
          .forEach(
              option ->
                  others.put(
                      option.offer().key(),
                      words(
                          option.offer(),
                          option.noCapacity() == null ? "" : "no capacity for now")));
    }
    return new Section(
        need,
        SdohDomains.name(need),
        source.standings.getOrDefault(need, ""),
        open,
        part.evidence(need),
        suggested,
        others);
  }

  /** Those for the need where she lives, or else those that have the words. */
  private List<ServiceSearch.Hit> suggestions(
      Staff staff, Source source, String need, String words) {
    return words.isEmpty() && need.equals(SdohDomains.UNSPECIFIED)
        ? List.of()
        : search
            .run(
                staff.actor(),
                staff.partner(),
                new SearchForm(
                    words.isEmpty()
                        ? Map.of(
                            "need",
                            need,
                            "postal_code",
                            CurrentValues.zipCode(source.whole.request().content().patient()))
                        : Map.of("search", words)),
                source.allowed)
            .hits();
  }

  private RequestPart partOf(Source source) {
    return new RequestPart(source.whole.request(), setup.needTables(source.whole.referrer()));
  }

  private static String words(Offer offer, String remark) {
    return Texts.join(
            ": ",
            offer.recipient().name(),
            Texts.join(
                ", ",
                offer.serviceName().equals(offer.recipient().name()) ? "" : offer.serviceName(),
                offer.place()))
        + ValueWords.around(
            " (",
            Texts.join(
                ", ",
                remark,
                offer.recipient().receiving().requiresConsent() ? "needs consent" : ""),
            ")");
  }

  private static PlacerId numberFor(TypedForm form, String need) {
    return Addressing.numberFor(RecipientChoice.numberFor(form).value() + need);
  }

  private static void showFaults(TypedForm ofNeed, String need, TypedForm whole) {
    ofNeed
        .faults()
        .forEach(
            (field, fault) ->
                whole.refuse(
                    Texts.first(field, "offer") + "-" + need,
                    SdohDomains.name(need) + ": " + fault));
  }
}
