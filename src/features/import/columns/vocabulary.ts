// What the words of a header are about, in the languages that staff lists come in.
import { anyOf, dictionary, wordsOf } from "../words.ts";

/**
 * Words are in lower case and without accents, and a phrase is written as one word. A key may hold several concepts.
 * `~` fits any header, but makes it a lesser match than one without: First Name wins over Legal First Name.
 */
const CONCEPTS = dictionary({
  "": "of the is has on at de du des la le del van der am en di da do required readonly optional",
  "~": "description desc label flag value text current legal official burgerlich basic profile info information details",
  code: "code",

  employee: `employee employees worker staff mitarbeiter mitarbeiterin mitarbeitende medewerker werknemer salarie
    employe collaborateur empleado trabajador funcionario colaborador dipendente`,
  "employee ~": "emp associate colleague member teammember person personnel",
  user: "user account benutzer gebruiker gebruikers utilisateur compte usuario cuenta",
  employment: `employment assignment lifecycle beschaftigung beschaftigungs anstellung anstellungs dienstverband emploi
    empleo`,
  contract: "contract contrat contrato vertrag vertrags contratto",
  work: `work workcontact business company corporate corp office professional geschaftlich geschaftliche dienstlich
    dienstliche firma firmen arbeit arbeits professionnel professionnelle pro travail trabajo laboral corporativo
    empresa profesional werk zakelijk zakelijke aziendale lavoro`,
  primary: "primary main principal principale",
  private: "private personal home recovery secondary alternate other privat prive perso personnelle particular",

  email: "email mail courriel correo correoelectronico epost",
  address: "address adresse adres direccion indirizzo endereco",
  login: "username login loginname upn userprincipalname benutzername gebruikersnaam identifiant nombredeusuario",
  id: "id number no",
  "id ~": "nr num nummer numero",
  "employee id": "externalid personalnummer personalnr personeelsnummer matricule matricula matricola",

  name: "name naam nom nombre nombres nome",
  first: "first given",
  last: "last family letzter dernier laatste ultimo",
  "first name": "forename vorname prenom voornaam fornamn fornavn",
  "last name": `surname nachname familienname nomdefamille achternaam apellido apellidos primerapellido sobrenome
    apelido cognome efternamn efternavn etternavn`,
  display: "display anzeige weergave",
  full: "full complete complet completo volledige vollstandiger",
  preferred: "preferred bevorzugt bevorzugter",
  payroll: "payroll",

  job: "job",
  title: "title",
  position: "position",
  "job title": `designation jobtitel berufsbezeichnung stellenbezeichnung poste intituleduposte intituledeposte
    fonction functie functietitel puesto cargo`,
  license: "license licence licenses licences",
  type: "type",
  team: "team teams",
  admin: "admin globaladmin",
  role: "role",
  manager: "manager managers linemanager directmanager reportingmanager",
  supervisor: `supervisor supervisors reportsto reportingto directsupervisor fuhrungskraft vorgesetzter vorgesetzte
    vorgesetzten responsable responsablehierarchique superieur leidinggevende jefe jefedirecto gestor responsabile`,

  status: "status statut estado estatus stato situacao situacion etat",
  state: "state",
  "employment status": "hrstatus",
  active: "active enabled employed aktiv aktiviert actif actief activo ativo attivo",
  inactive: `inactive disabled deactivated suspended blocked blockcredential signinblocked archived deleted softdeleted
    deletion deactivation inaktiv deaktiviert gesperrt inactif desactive suspendu inactief geblokkeerd inactivo
    suspendido bloqueado`,

  date: "date dt time timestamp datum fecha data effective",
  day: "day tag jour dag dia",
  worked: "worked working travaille",
  start: "start starts starting beginn debut inicio begin inizio",
  hire: `hire hired joining join joined commencement eintritt eintritts einstellungs entree embauche arrivee indienst
    indiensttreding alta ingreso contratacion incorporacion admissao assunzione`,
  rehire: `rehire rehired reemployment reengagement reentry reinstated reinstatement rejoin rejoined rejoining
    wiedereintritt wiedereintritts wiedereinstellung reembauche reingreso herindiensttreding`,
  original: "original",
  recent: "recent mostrecent latest",
  end: "end ends ende fin eind einde fim fine",
  expiry: "expiry expiration expires",
  leaving: `termination terminated term separation separated leaving leaver left exit departure dismissal offboarding
    offboarded relieving austritt austritts ausgetreten ausgeschieden sortie depart uitdienst uitdiensttreding baja
    cese salida egreso demissao desligamento cessazione`,
});

/** A status or an end of something other than the person's time here. */
const OTHER_TOPIC = anyOf(String.raw`
  manager supervisor subscription marital civil familienstand familial burgerlijke \bvisa permit\b passport citizen
  immigration veteran disability \btax filing flsa exempt \bunion benefit insurance \bpension probation probezeit
  essai proeftijd prueba \btrial review training \bcert password pwd \b(mfa|2fa|2sv|sso|totp)\b factor sync mailbox
  licen[cs]e background balance eligib project notice_period(?!_end) leave_(start|end|type) (annual|sick|parental)_leave
  last_(activ|seen|log|sign) emergency next_of_kin spouse
`);

/** Stands for any word that is not known. No column is recognised with one in its header. */
const UNKNOWN = "?";
const LONGEST_HEADER = 120;

/** The fewest known words that spell the text, which is how `Austrittsdatum` and `WORKEMAIL` come apart. */
function conceptsIn(text: string): string[] | undefined {
  const spellings: (string[] | undefined)[] = [[]];
  for (let end = 1; end <= text.length; end++) {
    for (let start = 0; start < end; start++) {
      const before = spellings[start];
      const concept = before && CONCEPTS.get(text.slice(start, end));
      if (!before || concept === undefined) continue;
      if (before.length + 1 < (spellings[end]?.length ?? Number.POSITIVE_INFINITY))
        spellings[end] = [...before, concept];
    }
  }
  return spellings[text.length];
}

export function headerWords(header: string): string[] {
  return wordsOf(header.slice(0, LONGEST_HEADER).replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2"));
}

export function conceptsOf(header: string): Set<string> {
  const bare = header
    .replace(/['’]s\b|\b[dl]['’]|\((s|y\/n|yes\/no|[dmy/.-]{8,10})\)/gi, " ")
    .replace(/#|n[°º]/gi, " nr ");
  const words = headerWords(bare);
  const concepts = conceptsIn(words.join("")) ?? words.flatMap((word) => conceptsIn(word) ?? UNKNOWN);
  return new Set(concepts.flatMap((concept) => concept.split(" ")).filter(Boolean));
}

export const isAboutOtherTopic = (header: string) => OTHER_TOPIC.test(headerWords(header).join(" "));

/** As in "Not active". Which way round a yes is meant is then for the config to say. */
export function isNegated(header: string): boolean {
  return headerWords(header).some((word) => /^(not|non|no|nicht|niet|pas)$/.test(word));
}

export function asksIfInactive(header: string): boolean {
  const concepts = conceptsOf(header);
  return (concepts.has("inactive") || concepts.has("leaving")) && !concepts.has("active") && !isNegated(header);
}
