"""What pages call the values of the shared enumerations."""

from harvester.catalogue.viewer import Role
from quality.language import Text
from quality.verdict import ElementState, RecordClass, Severity

SVOD = Text("Svod", "Свод")

SEVERITIES = {
    Severity.ERROR: Text("Error", "Ошибка"),
    Severity.WARNING: Text("Warning", "Предупреждение"),
    Severity.ADVICE: Text("Advice", "Совет"),
}
CLASSES = {
    RecordClass.DIGITAL_COPY: Text("Digital copy", "Электронная копия"),
    RecordClass.REMOTE_RESOURCE: Text("Remote resource", "Сетевой ресурс"),
    RecordClass.LOCAL_RESOURCE: Text("Local resource", "Локальный ресурс"),
    RecordClass.CANDIDATE: Text("Selected for digitising", "Отобрано для оцифровки"),
    RecordClass.OTHER: Text("Not electronic", "Неэлектронный ресурс"),
    RecordClass.FOREIGN: Text("Not RUSMARC", "Не RUSMARC"),
    RecordClass.UNREADABLE: Text("Unreadable", "Не читается"),
}
STATES = {
    ElementState.OK: Text("Right", "Верно"),
    ElementState.MISSING: Text("Missing", "Отсутствует"),
    ElementState.INVALID: Text("Wrong", "С ошибкой"),
}
ROLES = {
    Role.MEMBER: Text("Member", "Участник"),
    Role.COORDINATOR: Text("Coordinator", "Координатор"),
    Role.ADMIN: Text("Admin", "Администратор"),
}
