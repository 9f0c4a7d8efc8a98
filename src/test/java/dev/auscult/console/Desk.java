package dev.auscult.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.restassured.RestAssured;
import io.restassured.response.Response;
import io.restassured.specification.RequestSpecification;
import java.net.HttpCookie;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;

/**
 * A browser without scripts: it keeps cookies, follows redirects, and sends the forms that a page
 * holds.
 */
final class Desk {
  private static final Pattern HIDDEN =
      Pattern.compile("<input type=\"hidden\" name=\"(\\w+)\" value=\"([^\"]*)\"");

  /** By the path and the name. */
  final Map<List<String>, String> cookies = new ConcurrentHashMap<>();

  private final String root;
  private final String token;

  /** An answer, and the address that gave it. */
  record Page(Desk desk, String address, Response response) {
    int status() {
      return response.statusCode();
    }

    String html() {
      return response.asString();
    }

    /** Its words, on one line. */
    String text() {
      return unescape(
          html()
              .replaceAll("</?(bdi|a|time|b)\\b[^>]*>", "")
              .replaceAll("<[^>]*>", " ")
              .replaceAll("\\s+", " "));
    }

    /** The rows of its list of work. */
    List<String> rows() {
      return Pattern.compile("(?s)<tr ?(data-waiting)?>\\s*<th scope=\"row\">.*?</tr>")
          .matcher(
              StringUtils.substringBefore(
                  StringUtils.substringAfter(html(), "list recordings"), "</table>"))
          .results()
          .map(it -> it.group().replaceAll("<[^>]*>", " ").replaceAll("\\s+", " ").strip())
          .toList();
    }

    Page follow(String link) {
      Matcher found =
          Pattern.compile("href=\"([^\"]*)\"[^>]*>(<bdi>)?" + Pattern.quote(link)).matcher(html());
      assertThat(found.find()).as("%s in %s", link, text()).isTrue();
      String target = unescape(found.group(1));
      return desk.visit(
          target.startsWith("?")
              ? StringUtils.substringBefore(address, "?") + target
              : desk.root + target);
    }

    /** The form whose address ends in this word. */
    Form form(String action) {
      Matcher form =
          Pattern.compile("(?s)method=\"post\" action=\"([^\"]*/" + action + ")\"(.*?)</form>")
              .matcher(html());
      assertThat(form.find()).as("The form %s in %s", action, text()).isTrue();
      return new Form(
          desk,
          form.group(1),
          HIDDEN
              .matcher(form.group(2))
              .results()
              .collect(Collectors.toMap(it -> it.group(1), it -> unescape(it.group(2)))));
    }
  }

  /** A form as a page gave it. */
  record Form(Desk desk, String action, Map<String, String> hidden) {
    /** Takes names and values in turn. */
    Page send(String... typed) {
      return post(
          request ->
              request
                  .contentType("application/x-www-form-urlencoded;charset=UTF-8")
                  .formParams(fields(typed)));
    }

    Page upload(byte[] audio, String... typed) {
      return post(
          request -> {
            fields(typed).forEach(request::multiPart);
            return request.multiPart("file", "take.wav", audio);
          });
    }

    private Map<String, String> fields(String... typed) {
      Map<String, String> fields = new HashMap<>(hidden);
      for (int i = 0; i < typed.length; i += 2) {
        fields.put(typed[i], typed[i + 1]);
      }
      return fields;
    }

    private Page post(UnaryOperator<RequestSpecification> body) {
      String address = desk.root + action;
      return desk.arrive(
          address, body.apply(desk.request(address).urlEncodingEnabled(true)).post(address));
    }
  }

  /** Without a token, it signs in as a browser does. */
  Desk(String root, String token) {
    this.root = root;
    this.token = token;
  }

  /** Opens a path below the console's root. */
  Page open(String path) {
    return visit(root + "/console" + path);
  }

  Page visit(String address) {
    return arrive(address, request(address).get(address));
  }

  /** One request, whose redirect is not followed. */
  Response step(String address) {
    return keepCookies(request(address).get(address));
  }

  RequestSpecification request(String address) {
    RequestSpecification request =
        RestAssured.given().redirects().follow(false).urlEncodingEnabled(false);
    String sent =
        cookies.entrySet().stream()
            .filter(it -> URI.create(address).getPath().startsWith(it.getKey().get(0)))
            .map(it -> it.getKey().get(1) + "=" + it.getValue())
            .collect(Collectors.joining("; "));
    return token.isEmpty()
        ? request.header("Cookie", sent)
        : request.header("Authorization", "Bearer " + token);
  }

  private Page arrive(String address, Response response) {
    // The body is read at first use, and two threads that share a page would split it.
    response.asByteArray();
    String location = keepCookies(response).header("Location");
    return location == null
        ? new Page(this, address, response)
        : visit(URI.create(address).resolve(location).toString());
  }

  private Response keepCookies(Response response) {
    for (String header : response.headers().getValues("Set-Cookie")) {
      HttpCookie cookie = HttpCookie.parse(header).get(0);
      cookies.compute(
          List.of(cookie.getPath(), cookie.getName()),
          (key, old) -> cookie.getMaxAge() == 0 ? null : cookie.getValue());
    }
    return response;
  }

  private static String unescape(String html) {
    return html.replace("&#39;", "'")
        .replace("&quot;", "\"")
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&amp;", "&");
  }
}
