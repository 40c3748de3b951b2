"""Bib-1 diagnostics, in words."""

from typing import NamedTuple

from quality.language import Text


class Diagnostic(NamedTuple):
    """A Bib-1 condition and what the server added to it."""

    code: int
    details: str = ""


MEANINGS = {
    1: Text("permanent system error", "постоянная системная ошибка"),
    2: Text("temporary system error", "временная системная ошибка"),
    3: Text("such a search is not supported", "такой поиск не поддерживается"),
    4: Text("the query has only stop words", "в запросе только стоп-слова"),
    5: Text("too many words in the query", "в запросе слишком много слов"),
    6: Text("too many Boolean operators", "слишком много логических операторов"),
    7: Text("too many truncated words", "слишком много усечённых слов"),
    9: Text("a truncated word is too short", "усечённое слово слишком короткое"),
    10: Text("a record number of the wrong form", "неверный вид номера записи"),
    11: Text("the query is too long", "запрос слишком длинный"),
    12: Text("too many records found", "найдено слишком много записей"),
    13: Text("the records asked for lie outside the result set", "запрошены записи за пределами результата поиска"),
    14: Text("system error while sending records", "системная ошибка при выдаче записей"),
    15: Text("the record may not be sent to other systems", "запись запрещено передавать в другие системы"),
    16: Text("the record does not fit in the message", "запись не помещается в сообщение"),
    17: Text("the record is larger than the server sends", "запись больше, чем сервер может передать"),
    18: Text("a result set cannot be a search term", "результат поиска нельзя использовать в запросе"),
    21: Text("a result set of this name exists", "результат поиска с таким именем уже есть"),
    22: Text("result sets cannot be named", "именованные результаты поиска не поддерживаются"),
    23: Text("these databases cannot be searched together", "в этих базах данных нельзя искать одновременно"),
    24: Text("element set names are not supported", "имена наборов элементов не поддерживаются"),
    25: Text("unknown element set", "неизвестный набор элементов"),
    27: Text("the server has deleted the result set", "сервер удалил результат поиска"),
    28: Text("the result set is in use", "результат поиска занят"),
    29: Text("the database is locked", "база данных заблокирована"),
    30: Text("the result set does not exist", "результат поиска не существует"),
    31: Text("the server ran out of resources", "серверу не хватило ресурсов"),
    32: Text(
        "the server ran out of resources; the result is unreliable", "серверу не хватило ресурсов, результат ненадёжен"
    ),
    33: Text(
        "the server ran out of resources; the result is partial", "серверу не хватило ресурсов, результат неполон"
    ),
    100: Text("unspecified error", "ошибка без указания причины"),
    101: Text("access denied", "доступ запрещён"),
    107: Text("this type of query is not supported", "такой тип запроса не поддерживается"),
    108: Text("malformed query", "запрос составлен неверно"),
    109: Text("the database is unavailable", "база данных недоступна"),
    110: Text("the operator is not supported", "оператор не поддерживается"),
    111: Text("too many databases", "указано слишком много баз данных"),
    112: Text("too many result sets", "слишком много результатов поиска"),
    113: Text("the attribute type is not supported", "тип атрибута не поддерживается"),
    114: Text("the use attribute is not supported", "поисковый атрибут (Use) не поддерживается"),
    115: Text("the term does not suit the use attribute", "термин не подходит к поисковому атрибуту (Use)"),
    116: Text("a use attribute is required", "нужен поисковый атрибут (Use)"),
    117: Text("the relation attribute is not supported", "атрибут отношения не поддерживается"),
    118: Text("the structure attribute is not supported", "атрибут структуры не поддерживается"),
    119: Text("the position attribute is not supported", "атрибут позиции не поддерживается"),
    120: Text("the truncation attribute is not supported", "атрибут усечения не поддерживается"),
    121: Text("the attribute set is not supported", "набор атрибутов не поддерживается"),
    122: Text("the completeness attribute is not supported", "атрибут полноты не поддерживается"),
    123: Text("this combination of attributes is not supported", "такое сочетание атрибутов не поддерживается"),
    125: Text("malformed search term", "поисковый термин записан неверно"),
    126: Text("the term does not suit the attribute", "термин не подходит к атрибуту"),
    227: Text("there is no data in this record syntax", "в этом формате записи данных нет"),
    229: Text("the type of term is not supported", "тип термина не поддерживается"),
    234: Text("the query touches too many index terms", "запрос затрагивает слишком много терминов словаря"),
    235: Text("there is no such database", "такой базы данных нет"),
    236: Text("access to the database is denied", "доступ к базе данных запрещён"),
    238: Text("the record is not available in this syntax", "запись недоступна в этом формате"),
    239: Text("the record syntax is not supported", "формат записи не поддерживается"),
    246: Text("an attribute's value must be a number", "значение атрибута должно быть числом"),
    1010: Text("unknown user", "неизвестный пользователь"),
    1011: Text("wrong user or password", "неверное имя пользователя или пароль"),
    1014: Text("the sign-in system has failed", "сбой системы проверки паролей"),
    1015: Text("too many sessions of this user", "слишком много сеансов этого пользователя"),
    1016: Text("this network address is blocked", "этот сетевой адрес заблокирован"),
    1017: Text("no database is open to this user", "этому пользователю не открыта ни одна база данных"),
    1018: Text("the server is short of resources for now", "серверу временно не хватает ресурсов"),
    1019: Text("the server is under maintenance", "сервер на обслуживании"),
    1020: Text("the server is unavailable for now", "сервер временно недоступен"),
    1021: Text("the account has expired", "срок действия учётной записи истёк"),
    1022: Text("the password has expired", "срок действия пароля истёк"),
    1024: Text("the attribute is not supported", "атрибут не поддерживается"),
    1026: Text("the record is locked", "запись заблокирована"),
    1028: Text("the record has been deleted", "запись удалена"),
    1069: Text("no record syntax is available", "нет доступных форматов записи"),
    1070: Text("this user may not have records in this syntax", "этому пользователю не выдаются записи в этом формате"),
    1072: Text(
        "the term has characters that the server cannot convert",
        "в термине есть символы, которые сервер не может перекодировать",
    ),
}
